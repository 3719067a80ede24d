import type { Episode, EpisodeListFields } from "../../hub/fields";
import { combineFor } from "../../hub/mask";
import { el, setChildren } from "../../ui/dom";
import type { Headline } from "../../ui/headline";
import { type Column, Listing } from "../../ui/listing";
import { Change, type Mount, type Spec, View } from "../../ui/view";
import { chosenAmong, isTouched, outline, titleOf, visit } from "./episode";

export default class EpisodeList extends View<Spec & EpisodeListFields> {
  private readonly listing = new Listing<Episode>({
    click: (episode, event) => visit(this.hub, episode, combineFor(event)),
    hover: (episode) => outline(this.hub, episode),
  });
  private readonly verdict = el("div", "verdict");
  private listed?: EpisodeListFields;

  constructor(mount: Mount) {
    super(mount);
    this.root.classList.add("stw-episodes");
    this.wantHeight(260);
  }

  protected override headline(): Headline | undefined {
    const { episodes, headline, noun } = this.spec;
    const at = chosenAmong(this.hub, episodes);
    return at < 0 ? headline : { text: episodes[at].sentence, detail: `${titleOf(noun, at)} of ${episodes.length}` };
  }

  protected draw(change: Change): void {
    const { hub, spec, listing, verdict } = this;
    if (spec !== this.listed) {
      this.listed = spec;
      verdict.textContent = spec.verdict;
      setChildren(this.body, [spec.episodes.length ? listing.root : verdict]);
      listing.show(
        this.columns(),
        spec.order.map((at) => spec.episodes[at]),
      );
    }
    const chosen = spec.episodes[chosenAmong(hub, spec.episodes)];
    if (chosen || change >= Change.Selection)
      listing.mark((episode) => (chosen ? episode === chosen : isTouched(hub, episode)));
    if (chosen && change === Change.Selection) listing.reveal(chosen);
  }

  private columns(): Column<Episode>[] {
    const { episodes, columns, colors } = this.spec;
    const places = new Map(episodes.map((episode, at) => [episode, at]));
    const at = (episode: Episode) => places.get(episode) ?? 0;
    return columns.map(({ name, texts, keys }, column) => ({
      name,
      text: (episode) => texts[at(episode)],
      key: keys ? (episode) => keys[at(episode)] : undefined,
      hint: ({ sentence }) => sentence,
      color: column === 0 ? ({ isHigh }) => colors[Number(!isHigh)] : undefined,
    }));
  }
}
