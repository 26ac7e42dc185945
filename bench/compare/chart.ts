const [LABELS, BARS, ROW] = [320, 380, 26];

/** A bar for each ratio, with a line at 1. */
export function ratioChart(title: string, ratios: readonly { label: string; ratio: number }[]): string {
  const scale = BARS / Math.max(1, ...ratios.map(({ ratio }) => ratio));
  const height = 70 + ratios.length * ROW;
  const bars = ratios.map(({ label, ratio }, index) => {
    const [y, width] = [44 + index * ROW, Math.round(ratio * scale)];
    return `<text x="${LABELS - 10}" y="${y + 15}" text-anchor="end">${label}</text>
<rect x="${LABELS}" y="${y}" width="${width}" height="20" rx="3" fill="#2563eb"/>
<text x="${LABELS + width + 6}" y="${y + 15}">${ratio.toFixed(1)}×</text>`;
  });
  const one = LABELS + Math.round(scale);
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LABELS + BARS + 60}" height="${height}" font-family="sans-serif" font-size="14" fill="#1f2937">
<rect width="100%" height="100%" fill="white"/>
<text x="12" y="24" font-weight="bold">${title}</text>
${bars.join("\n")}
<path d="M${one} 38V${height - 26}" stroke="#9ca3af" stroke-dasharray="3"/>
<text x="${one}" y="${height - 10}" text-anchor="middle" font-size="12">PostGraphile</text>
</svg>
`;
}
