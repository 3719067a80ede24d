export { LocalMap as default } from "../core/local-map";
