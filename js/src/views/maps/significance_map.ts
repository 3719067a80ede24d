export { LocalMap as default } from "./local-map";
