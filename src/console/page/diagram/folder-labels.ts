/** For each folder, the shortest end of its path that no other has. */
export function folderLabels(folders: Iterable<string>): Map<string, string> {
  const all = [...new Set(folders)];
  const end = (folder: string, steps: number): string => folder.split("/").slice(-steps).join("/");
  return new Map(
    all.map((folder) => {
      let steps = 1;
      while (all.some((other) => other !== folder && end(other, steps) === end(folder, steps))) steps++;
      return [folder, end(folder, steps) || "/"];
    }),
  );
}
