export interface TextEdit {
  range: readonly [start: number, end: number];
  text: string;
}

export function replace(target: { range: readonly [number, number] }, text: string): TextEdit {
  return { range: target.range, text };
}

export function insertAt(offset: number, text: string): TextEdit {
  return { range: [offset, offset], text };
}

/** Splices edits that do not overlap into `text`, which starts at `offset` in its file. Insertions keep their order. */
export function applyEdits(text: string, edits: readonly TextEdit[], offset = 0): string {
  let result = "";
  let done = 0;
  for (const edit of edits.toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1])) {
    result += text.slice(done, edit.range[0] - offset) + edit.text;
    done = edit.range[1] - offset;
  }
  return result + text.slice(done);
}

export function overlap(edits: readonly TextEdit[]): boolean {
  const sorted = edits.toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1]);
  return sorted.some(({ range }, index) => range[0] < (sorted[index - 1]?.range[1] ?? 0));
}
