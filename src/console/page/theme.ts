const KEY = "dataspace-console-theme";
const root = document.documentElement;

/** Until someone chooses, the page follows the system. A browser may refuse storage altogether. */
export function restoreTheme(): void {
  try {
    root.dataset.theme = localStorage.getItem(KEY) ?? "";
  } catch {
    root.dataset.theme = "";
  }
}

export function toggleTheme(): void {
  const isDark = root.dataset.theme
    ? root.dataset.theme === "dark"
    : matchMedia("(prefers-color-scheme: dark)").matches;
  root.dataset.theme = isDark ? "light" : "dark";
  try {
    localStorage.setItem(KEY, root.dataset.theme);
  } catch {
    // The choice then lasts as long as the page.
  }
}
