/** A bar for each scenario: Haricot's time as a share of the fastest peer's. */
export function chart(shares) {
  const [left, unit, row] = [290, 220, 22]
  const width = Math.ceil(left + unit * Math.max(1, ...shares.map(({ share }) => share)) + 60)
  const height = 50 + row * shares.length
  const bars = shares.map(({ title, share }, at) => {
    const [y, length] = [40 + row * at, Math.round(unit * share)]
    return `<text x="${left - 8}" y="${y + 12}" text-anchor="end">${title}</text>
<rect x="${left}" y="${y}" width="${length}" height="16" fill="${share <= 1 ? '#4c8c4a' : '#c96a2b'}"/>
<text x="${left + length + 5}" y="${y + 12}">${share.toFixed(2)}</text>`
  })
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="13">
<title>Haricot's time as a share of the fastest peer's. Shorter is faster.</title>
<rect width="100%" height="100%" fill="#fff"/>
<path d="M${left + unit} 30V${height - 8}" stroke="#555" stroke-dasharray="4 3"/>
<text x="${left + unit}" y="22" text-anchor="middle">the fastest peer's time</text>
${bars.join('\n')}
</svg>
`
}
