
// Every table of the page. A column has a `title`, its `fields` in a saved table by their names, and
// optionally a `cell` for the screen, which gives a text or a list of texts and elements. It sorts by its first field.
const FIRST_ROWS = 100;
// The columns and all the rows of each table, by its id.
const tables = new Map();

const textColumn = (title, name, value) => ({ title, fields: { [name]: value } });
const numberColumn = (title, name, value, show) => ({ title, fields: { [name]: value }, isNumber: true, cell: (row) => (value(row) === null ? "–" : show(value(row), row)) });
const firstField = (column) => Object.entries(column.fields)[0];
// What a table depends on beside its rows. The order is a field's name, after a "-" if it is falling.
const tableChoices = (id) => [chosen(`${id}-order`), chosen(`${id}-rows`)];

function inOrder(rows, column, isFalling) {
  const [, value] = firstField(column);
  const collator = new Intl.Collator("en", { numeric: true });
  const compare = column.isNumber ? (a, b) => (a ?? -1) - (b ?? -1) : (a, b) => collator.compare(a ?? "", b ?? "");
  return [...rows].sort((a, b) => (isFalling ? -1 : 1) * compare(value(a), value(b)));
}

// `usualOrder` is the order that the rows come in, if it is a column's.
function showTable(id, columns, rows, { usualOrder = "", attributesOf = () => ({}) } = {}) {
  const order = chosen(`${id}-order`) ?? usualOrder;
  const isFalling = order.startsWith("-");
  const sorting = columns.find((column) => firstField(column)[0] === order.replace(/^-/, ""));
  if (sorting) rows = inOrder(rows, sorting, isFalling);
  tables.set(id, { columns, rows });

  const kind = (column) => ({ class: column.isNumber ? "number" : "" });
  const heading = (column) => {
    const falls = column === sorting ? !isFalling : column.isNumber;
    const click = () => choose({ [`${id}-order`]: (falls ? "-" : "") + firstField(column)[0] });
    const direction = column !== sorting ? "none" : isFalling ? "descending" : "ascending";
    return element("th", { ...kind(column), "aria-sort": direction }, element("button", { click }, column.title));
  };
  const cell = (column, row) => element("td", kind(column), ...[(column.cell ?? firstField(column)[1])(row) ?? ""].flat());
  const shown = rows.slice(0, Math.max(FIRST_ROWS, Number(chosen(`${id}-rows`)) || 0));
  const body = element("tbody");
  fill(body, shown.map((row) => element("tr", attributesOf(row), ...columns.map((column) => cell(column, row)))));
  // Ten times as many at each step, since a hundred thousand would take the browser long.
  const more = Math.min(rows.length, 10 * shown.length);
  const showMore = link(more === rows.length ? "Show all" : `Show ${counted(more)}`, () => choose({ [`${id}-rows`]: more }));
  const rest = shown.length < rows.length ? [element("caption", {}, `The first ${counted(shown.length)} of ${counted(rows.length)}. `, showMore)] : [];
  fill(byId(id), [...rest, element("thead", {}, element("tr", {}, ...columns.map(heading))), body]);
}
