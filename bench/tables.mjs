// The performance page marks each of its tables with the jobs that fill it:
// <!-- bench: sign structs -->, then the table, then <!-- /bench -->.
const BLOCK = /(<!-- bench: ([\w -]+) -->\n)[\s\S]*?(<!-- \/bench -->)/g;

function table(rows) {
  const headings = [...new Set(rows.flatMap(({ cells }) => Object.keys(cells)))];
  const line = (cells) => `| ${cells.join(" | ")} |\n`;
  const body = rows.map(({ title, cells }) => line([title, ...headings.map((heading) => cells[heading] ?? "")]));
  return [line(["Measured", ...headings]), `|---|${"--:|".repeat(headings.length)}\n`, ...body].join("");
}

/** Returns the page with new tables. `rows` maps a job to its rows. A table stays as it is unless all its jobs are there. */
export function fillTables(page, rows) {
  return page.replace(BLOCK, (block, start, names, end) => {
    const jobs = names.split(" ");
    if (!jobs.every((job) => rows.has(job))) return block;
    return `${start}\n${table(jobs.flatMap((job) => rows.get(job)))}\n${end}`;
  });
}
