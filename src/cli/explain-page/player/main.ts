// The page's script. scripts/build/page.js bundles it.
import { Player } from "./player.js";
import type { Outline } from "./timeline.js";

for (const root of Array.from(document.querySelectorAll<HTMLElement>("[data-plan]"))) {
  new Player(JSON.parse(root.dataset.plan!) as Outline, root);
}
