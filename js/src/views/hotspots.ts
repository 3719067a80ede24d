export { GeoPlot as default } from "../core/geo-plot";
