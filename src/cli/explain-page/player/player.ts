// The controls that play one nest's stages.
import { bandsOf } from "../../../ir/bands.js";
import type { Band } from "../../../runtime/plan.js";
import { drawArrays } from "./arrays.js";
import { html } from "./dom.js";
import { drawGrid, nameOf, type Grid } from "./grid.js";
import { completed, firstSizes, refusalOf } from "./sizes.js";
import { inside, recurses, timelineOf, type Call, type Outline, type Timeline, type Values } from "./timeline.js";

const LARGEST_SIZE = 48;
const LARGEST_R = 4;
const MILLISECONDS_A_STAGE = 650;
const KEYS = "Space plays, ← → step, ↑ ↓ or a click choose a call";

function slider(name: string, [min, max]: number[], value: number, change: (value: number) => void): HTMLElement {
  const input = html("input", { type: "range", min, max, value, "aria-label": name });
  const shown = html("span", {}, `${name} = ${value}`);
  // A label that grew would move the slider while it is dragged.
  shown.style.minWidth = `${name.length + 4}ch`;
  input.addEventListener("input", () => {
    shown.textContent = `${name} = ${input.value}`;
    change(input.valueAsNumber);
  });
  return html("label", {}, shown, input);
}

function button(text: string, press: () => void): HTMLButtonElement {
  const made = html("button", { type: "button" }, text);
  made.addEventListener("click", press);
  return made;
}

export class Player {
  private readonly sizes: Record<string, number>;
  private values: Values = {};
  private r = 2;
  private timeline: Timeline = { stages: [], isCut: false };
  private stage = 0;
  private call = 0;
  /** The calls that have been opened, outermost first, each with the timeline that it is part of. */
  private opened: { readonly call: Call; readonly timeline: Timeline }[] = [];
  private grid: Grid | undefined;
  private timer: number | undefined;

  private readonly play = button("Play", () => this.setPlaying(this.timer === undefined));
  private readonly open = button("Open call", () => this.descend());
  private readonly close = button("Close call", () => this.ascend());
  private readonly position = html("input", { type: "range", min: 0, "aria-label": "stage" });
  private readonly jumps = new Map<Band, HTMLButtonElement>();
  private readonly status = html("div", { class: "status", role: "status" });
  private readonly tiles = html("div");
  private readonly heading = html("h3");
  private readonly arrays = html("div", { class: "arrays" });

  constructor(
    private readonly plan: Outline,
    private readonly root: HTMLElement,
  ) {
    this.sizes = { ...firstSizes(plan) };
    const sizes = Object.keys(this.sizes).map((name) =>
      slider(name, [0, LARGEST_SIZE], this.sizes[name], (value) => {
        this.sizes[name] = value;
        this.restart();
      }),
    );
    const ways = slider("r", [2, LARGEST_R], this.r, (value) => {
      this.r = value;
      this.restart();
    });
    for (const band of bandsOf(plan.steps))
      this.jumps.set(
        band,
        button(band.name, () => this.jumpTo(band)),
      );
    const steps = [button("Back", () => this.step(-1)), button("Step", () => this.step(1))];
    const legend = ["running", "done", "chosen", "source"].map((state) =>
      html("span", { class: state }, state === "source" ? "read by the chosen call" : state),
    );
    // Only a call whose tile overlaps one that it reads recurses within a task.
    const opens = bandsOf(plan.steps).some(({ pairs }) => pairs.length > 0);
    root.replaceChildren(
      html("div", { class: "sizes" }, ways, ...sizes),
      html("div", { class: "buttons" }, this.play, ...steps, this.position),
      this.jumps.size > 1 ? html("div", { class: "buttons bands" }, ...this.jumps.values()) : "",
      this.status,
      this.tiles,
      html("p", { class: "legend" }, ...legend),
      html("div", { class: "buttons" }, this.heading, ...(opens ? [this.open, this.close] : [])),
      this.arrays,
      html("p", { class: "keys" }, `${KEYS}${opens ? ", Enter opens it, Esc closes it" : ""}.`),
    );
    this.position.addEventListener("input", () => this.step(this.position.valueAsNumber - this.stage));
    root.addEventListener("keydown", (event) => this.press(event));
    this.restart();
  }

  private get chosen(): Call | undefined {
    return this.timeline.stages[this.stage]?.[this.call];
  }

  private press(event: KeyboardEvent): void {
    const { key, target, altKey, ctrlKey, metaKey } = event;
    const isOwnKey = target instanceof HTMLInputElement ? key.startsWith("Arrow") : [" ", "Enter"].includes(key);
    if (altKey || ctrlKey || metaKey || (target !== this.root && isOwnKey)) return;
    const actions: Record<string, (() => void) | undefined> = {
      " ": () => this.play.click(),
      ArrowLeft: () => this.step(-1),
      ArrowRight: () => this.step(1),
      ArrowUp: () => this.turn(-1),
      ArrowDown: () => this.turn(1),
      Enter: () => this.descend(),
      Escape: () => this.ascend(),
    };
    if (actions[key]) event.preventDefault();
    actions[key]?.();
  }

  private setPlaying(isPlaying: boolean): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.play.textContent = isPlaying ? "Pause" : "Play";
    if (!isPlaying) return;
    const isAtEnd = (): boolean => this.stage >= this.timeline.stages.length - 1;
    if (isAtEnd()) this.show(0);
    this.timer = window.setInterval(() => {
      this.show(this.stage + 1);
      if (isAtEnd()) this.setPlaying(false);
    }, MILLISECONDS_A_STAGE);
  }

  private restart(): void {
    this.opened = [];
    this.values = completed(this.plan, this.sizes);
    const isRefused = refusalOf(this.plan, this.values) !== undefined;
    this.timeline = isRefused ? { stages: [], isCut: false } : timelineOf(this.plan, this.values, this.r);
    this.show(0);
  }

  private step(by: number): void {
    this.setPlaying(false);
    this.show(this.stage + by);
  }

  private turn(by: number): void {
    const calls = this.timeline.stages[this.stage];
    if (calls) this.choose(calls[(this.call + by + calls.length) % calls.length]);
  }

  private choose(call: Call): void {
    const calls = call.scene.stages[call.stage];
    this.setPlaying(false);
    this.show(this.timeline.stages.indexOf(calls), calls.indexOf(call));
  }

  /** Goes to the start of the band's next run, or else of its first. */
  private jumpTo(band: Band): void {
    while (this.opened.length > 0) this.ascend();
    const firsts = this.timeline.stages.map(([call]) => call);
    const starts = (call: Call): boolean => call.scene.band === band && call.stage === 0;
    const next = firsts.slice(this.stage + 1).find(starts) ?? firsts.find(starts);
    if (next) this.choose(next);
  }

  private descend(): void {
    const call = this.chosen;
    if (!call || !recurses(call)) return;
    this.opened.push({ call, timeline: this.timeline });
    this.timeline = inside(call);
    this.step(-this.stage);
    // The button may now be disabled, and would take the keys with it.
    this.root.focus({ preventScroll: true });
  }

  private ascend(): void {
    const outer = this.opened.pop();
    if (!outer) return;
    this.timeline = outer.timeline;
    this.choose(outer.call);
    this.root.focus({ preventScroll: true });
  }

  private show(stage: number, call: number = 0): void {
    const { stages } = this.timeline;
    this.stage = Math.max(0, Math.min(stages.length - 1, stage));
    this.call = call;
    this.position.max = String(Math.max(0, stages.length - 1));
    this.position.value = String(this.stage);
    const { chosen } = this;
    this.open.disabled = !chosen || !recurses(chosen);
    this.close.disabled = this.opened.length === 0;
    this.status.textContent = chosen ? this.describe(chosen) : this.describeIdleness();
    this.heading.textContent = chosen ? `Cells of ${nameOf(chosen)}${recurses(chosen) ? "" : ", a base case"}` : "";
    for (const [band, jump] of this.jumps) jump.setAttribute("aria-current", String(band === chosen?.scene.band));
    this.arrays.replaceChildren(...(chosen ? drawArrays(this.plan, this.values, chosen) : []));
    if (this.grid?.scene !== chosen?.scene) {
      this.grid = chosen && drawGrid(chosen.scene, (clicked) => this.choose(clicked));
      this.tiles.replaceChildren(this.grid?.element ?? "");
    }
    if (chosen) this.grid?.show(chosen);
  }

  private describeIdleness(): string {
    const refusal = refusalOf(this.plan, this.values);
    return refusal ? `At these sizes the source loop runs: ${refusal}.` : "Nothing runs here at these sizes.";
  }

  private describe({ scene }: Call): string {
    const { stages, isCut } = this.timeline;
    const counts = new Map<string, number>();
    for (const { kind } of stages[this.stage]) {
      const name = kind.callee?.name ?? "call";
      counts.set(name, (counts.get(name) ?? 0) + 1);
    }
    const place = [
      ...Object.entries(scene.counters).map(([name, value]) => `${name} = ${value}`),
      scene.band.name,
      ...this.opened.map(({ call }) => nameOf(call)),
    ];
    const calls = [...counts].map(([name, count]) => `${count} × ${name}`).join(", ");
    return `Stage ${this.stage + 1} of ${isCut ? "the first " : ""}${stages.length}: ${calls}, in ${place.join(" › ")}`;
  }
}
