import { combineFor } from "../../hub/mask";
import { formatCount } from "../../ui/format";
import { type Column, Listing } from "../../ui/listing";
import { Change, type Mount, View, type Spec as ViewSpec } from "../../ui/view";
import { type Episode, isTouched, outline, visit } from "./episode";

interface Spec extends ViewSpec {
  episodes: Episode[];
  colors: [string, string];
  hasSteps: boolean;
}

export default class EpisodeList extends View<Spec> {
  private readonly listing = new Listing<Episode>({
    click: (episode, event) => visit(this.hub, episode, combineFor(event)),
    hover: (episode) => outline(this.hub, episode),
  });

  constructor(mount: Mount) {
    super(mount);
    this.root.classList.add("stw-low");
    this.wantHeight(260);
    this.body.append(this.listing.root);
  }

  protected draw(change: Change): void {
    if (change >= Change.Layout) this.listing.show(this.columns(), this.spec.episodes);
    if (change >= Change.Selection) this.listing.mark((episode) => isTouched(this.hub, episode));
  }

  private columns(): Column<Episode>[] {
    const { episodes, colors, hasSteps } = this.spec;
    const numbers = new Map(episodes.map((episode, at) => [episode, at + 1]));
    const number = (name: string, key: (episode: Episode) => number, text = formatCount): Column<Episode> => ({
      name,
      key,
      text: (episode) => text(key(episode)),
    });
    const step = (at: unknown) => this.hub.steps.value[Number(at)];
    return [
      { ...number("No.", (episode) => numbers.get(episode) ?? 0), color: ({ isHigh }) => colors[Number(!isHigh)] },
      { name: "Kind", key: ({ isHigh }) => -isHigh, text: ({ isHigh }) => (isHigh ? "High" : "Low") },
      { name: "Place", text: ({ name }) => name, hint: ({ place }) => place },
      ...(hasSteps ? [number("From", ({ start }) => start, step), number("To", ({ end }) => end, step)] : []),
      number("Units", ({ units }) => units.length),
      number(
        "p",
        ({ p }) => p,
        (p) => Number(p).toFixed(Number(p) < 0.001 ? 4 : 3),
      ),
    ];
  }
}
