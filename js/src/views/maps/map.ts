export { GeoPlot as default } from "../../geo/geo-plot";
