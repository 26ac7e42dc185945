const ruler = document.createElement("canvas").getContext("2d");

/** In the font that the style sheet gives the names of nodes and groups. */
export function textWidth(text: string): number {
  if (!ruler) return text.length * 9;
  ruler.font = `bold 13px ${getComputedStyle(document.body).fontFamily}`;
  return Math.ceil(ruler.measureText(text).width);
}
