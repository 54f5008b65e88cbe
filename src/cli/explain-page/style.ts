import { markup } from "../html/markup.js";

/** Added to the style that all pages share. */
export const STYLE = markup`
:root { --panel: #f5f6f8; --green: #1d7a4c; --violet: #8445bc; --teal: #0d7682; --rose: #b8326b }
@media (prefers-color-scheme: dark) {
  :root { --panel: #1c2128; --green: #5fc98f; --violet: #c39af0; --teal: #55c7d4; --rose: #f08ab4 }
}
body { max-width: 80rem }
a { color: var(--mark) }
nav { display: flex; flex-wrap: wrap; gap: 0 1rem; overflow-wrap: anywhere }
main > section { margin-top: 1.25rem; padding-top: 1rem; border-top: 1px solid var(--rule) }
h2 { overflow-wrap: anywhere }
h3, summary { margin: .9rem 0 .3rem; font-size: .95rem; font-weight: 600 }
summary { cursor: pointer }
pre { margin: 0; padding: .6rem .75rem; border-radius: 6px; background: var(--panel); font: .8rem/1.5 ui-monospace, monospace; overflow-x: auto; tab-size: 2 }
pre > span { display: block; min-height: 1.5em }
.wrapped > span { padding-left: 4ch; text-indent: -4ch; white-space: pre-wrap; overflow-wrap: anywhere }
[data-line] { padding-left: var(--hang); text-indent: calc(-1 * var(--hang)); white-space: pre-wrap; overflow-wrap: anywhere }
[data-line]::before { text-indent: 0; content: attr(data-line); display: inline-block; width: 3ch; margin-right: 2ch; color: var(--faint); text-align: right }
@media (max-width: 34rem) { [data-line] { white-space: pre } }
.diagnostic > :is(:first-child, :last-child) { white-space: pre-wrap; overflow-wrap: anywhere }
.diagnostic { margin-top: .6rem; border-left: 3px solid var(--chosen) }
.part { display: grid; grid-template: auto 1fr / minmax(0, 1fr) minmax(0, 1fr); gap: 0 2.5rem }
.picture { grid-area: 1 / 2 / 3 }
@media (max-width: 56rem) { .part { display: block } }
.player { border-radius: 6px; outline-offset: 6px; font-size: .875rem; font-variant-numeric: tabular-nums }
.sizes, .buttons, .legend { display: flex; flex-wrap: wrap; align-items: center; gap: .4rem .5rem; margin: .5rem 0 }
.sizes, .legend { column-gap: 1.25rem }
label { display: flex; align-items: center; gap: .5rem; overflow-wrap: anywhere }
input { width: 7rem; accent-color: var(--mark) }
.buttons > input, .buttons > h3 { flex: 1 0 7rem; margin: 0 }
button { min-width: 4rem; padding: .35rem .7rem; border: 1px solid var(--rule); border-radius: 6px; background: var(--panel); color: inherit; font: inherit; cursor: pointer }
button:disabled { opacity: .45; cursor: default }
.bands button { min-width: 0; padding: .1rem .5rem; font-size: .8rem }
.bands [aria-current="true"] { border-color: var(--mark); box-shadow: 0 0 0 1px var(--mark) }
.status { font-weight: 600; overflow-wrap: anywhere }
figure { max-width: 100%; margin: 0 }
figcaption { color: var(--faint); font-size: .8rem; overflow-wrap: anywhere }
svg { display: block; width: 100% }
.panels, .arrays { display: flex; flex-wrap: wrap; gap: .5rem 1.25rem; margin: .5rem 0 }
.panels > figure:not(:only-child) { max-width: calc(50% - .7rem) }
.colour0 { color: var(--mark) } .colour1 { color: var(--green) } .colour2 { color: var(--violet) }
.colour3 { color: var(--teal) } .colour4 { color: var(--rose) } .colour5 { color: var(--faint) }
.call { cursor: pointer }
.call rect { fill: currentColor; fill-opacity: .07; stroke-width: 2 }
.call text { fill: var(--faint); opacity: .7; font-size: 9.5px; text-anchor: middle; pointer-events: none }
.done rect { fill-opacity: .3 }
.done text { fill: var(--ink) }
.running rect { fill-opacity: 1 }
.running text { fill: var(--page); opacity: 1; font-weight: 600 }
.chosen rect { stroke: var(--ink) }
.source rect { stroke: var(--chosen) }
.legend span::before { content: ""; display: inline-block; box-sizing: border-box; width: .9em; height: .9em; margin-right: .35em; border-radius: 2px; vertical-align: -.1em }
.legend .running::before, .legend .done::before { background: var(--mark) }
.legend .done::before { opacity: .3 }
.legend .chosen::before { border: 2px solid var(--ink) }
.legend .source::before { border: 2px solid var(--chosen) }
.arrays figure { font-size: .75rem }
.arrays figcaption { color: var(--ink); font-family: ui-monospace, monospace }
.arrays svg { width: 6rem; overflow: visible }
.whole { fill: var(--rule) }
.reads { color: var(--chosen); fill: var(--chosen) }
.writes { color: var(--mark); fill: var(--mark); fill-opacity: .45; stroke: var(--mark); stroke-width: 2; vector-effect: non-scaling-stroke }
@media (hover: none) and (max-width: 56rem) { .keys { display: none } }
.flow { margin: 0 0 .75rem; padding: 0; list-style: none }
.flow li { position: relative; display: flex; align-items: flex-end; min-height: 3.5rem; color: var(--mark) }
.flow li.shuffle { color: var(--chosen) }
.flow svg { overflow: visible; fill: currentColor }
.flow li > svg { position: absolute; top: -16px; width: 102px; height: 100% }
.flow line { stroke: currentColor; opacity: .7 }
.flow .rail { fill: none; stroke: var(--faint); stroke-width: 2; opacity: 1 }
.flow .stored { fill: var(--mark) }
.flow span { padding-top: .6rem; color: var(--ink); font-size: .9rem; line-height: 1.15; overflow-wrap: anywhere }
.flow b { color: var(--chosen) }
`;
