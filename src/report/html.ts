// Import this on demand: it carries the page's script and styles.
import { diagnosisLines } from '../diagnose/diagnosis.js';
import { POLICY, SCRIPT, STYLE } from './assets.generated.js';
import { toEmbedded } from './embedding.js';
import type { FitReportData } from './fit-data.js';
import { reportData, type ReportData, type ReportInput } from './report-data.js';

/** One self-contained page, which fetches nothing. */
export function renderReport(input: ReportInput): string {
  return reportPage(reportData(input));
}

export function reportPage(data: ReportData | FitReportData): string {
  // What a reader without scripts sees.
  const plain =
    'fit' in data
      ? data.fit.text
      : [data.title, data.result.message, ...data.warnings, ...diagnosisLines(data.diagnosis)].join('\n');
  return `<!doctype html>
<html lang="en-GB">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(data.title)}</title>
<link rel="icon" href="data:,">
<style>${STYLE}</style>
</head>
<body>
<noscript><pre>${escaped(plain)}</pre></noscript>
<script type="application/json" id="data">${toEmbedded(data)}</script>
<script>${SCRIPT}</script>
</body>
</html>
`;
}

function escaped(text: string): string {
  return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
