// The bar above both panes: the gallery, the compiler's settings, sharing and the theme.

import { SYNTAXES } from "../editor/syntaxes";
import { LANGUAGES, TARGETS, WIDTHS } from "../state/link";
import { session, update } from "../state/session";
import { IconButton, Select } from "../ui/controls";
import { targetName } from "../ui/words";
import { Gallery } from "./gallery";
import { Share } from "./share";
import { toggleTheme } from "./theme";

function Logo() {
  return (
    <svg class="logo" viewBox="0 0 24 24" aria-hidden="true">
      <path class="uniform" d="M3 3v18" />
      <path class="strided" d="M9 3v9" />
      <path class="varying" d="M15 3v14" />
      <path class="divergent" d="M21 3v5" />
    </svg>
  );
}

export function TopBar() {
  return (
    <header class="top-bar">
      <h1>
        <Logo />
        Lanewise
      </h1>
      <Gallery />
      <div class="settings">
        <Select
          label="Language"
          value={session.language.value}
          options={LANGUAGES.map((language) => [language, SYNTAXES[language].name] as const)}
          onChange={(language) => update({ language })}
        />
        <Select
          label="Target"
          value={session.target.value}
          options={TARGETS.map((target) => [target, targetName(target)] as const)}
          onChange={(target) => update({ target })}
        />
        <Select
          label="Width"
          value={session.width.value}
          options={[[null, "Auto"], ...WIDTHS.map((width) => [width, `${width} lanes`] as const)]}
          onChange={(width) => update({ width, group: null, time: null })}
        />
        <label class="field" title="Allows float sums and products to be reordered">
          <input
            type="checkbox"
            checked={session.fastMath.value}
            onChange={({ currentTarget }) => update({ fastMath: currentTarget.checked })}
          />
          Fast math
        </label>
      </div>
      <div class="actions">
        <Share />
        <IconButton icon="theme" label="Switch between light and dark" onClick={toggleTheme} />
      </div>
    </header>
  );
}
