// Light or dark: the system's choice, until the user makes one.

const STORED_THEME = "lanewise.theme";
const { dataset } = document.documentElement;

try {
  dataset.theme = localStorage.getItem(STORED_THEME) ?? "system";
} catch {
  // Storage can be switched off.
  dataset.theme = "system";
}

export function toggleTheme() {
  const isDark =
    dataset.theme === "system" ? matchMedia("(prefers-color-scheme: dark)").matches : dataset.theme === "dark";
  dataset.theme = isDark ? "light" : "dark";
  localStorage.setItem(STORED_THEME, dataset.theme);
}
