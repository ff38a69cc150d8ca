// Each string is checked against the same one made by join, which shares nothing.
const fresh = (...parts) => parts.join("");

for (const word of ["ab", "é😀"]) {
  const base = word.repeat(600), n = base.length;

  // Many endings, and both ends in turn.
  const ended = [base + 1, base + "é", `<${base}>`];
  same(ended.map(s => s.length), [n + 1, n + 1, n + 2]);
  same([ended[1].at(-1), ended[2][0], ended[0].slice(-2), ended[1].endsWith("é"), ended[2].startsWith("<" + word)], ["é", "<", base.at(-1) + 1, true, true]);
  same(ended, [fresh(base, 1), fresh(base, "é"), fresh("<", base, ">")]);
  let wrapped = base.slice(0, 300);
  for (let i = 0; i < 3; i++) wrapped = "(" + wrapped + "»";
  same([wrapped.length, wrapped[303], wrapped.indexOf("»")], [306, "»", 303]);
  same(wrapped.slice(3, -3), base.substring(0, 300));

  // Cuts, also through a pair, and a cut that is added to.
  const middle = base.slice(2, -1), head = base.slice(0, 500) + "!";
  same(base.slice(0, 2) + middle + base.slice(-1), word.repeat(600));
  same([head.length, head[500], base[500], middle.charCodeAt(700)], [501, "!", word[500 % word.length], word.charCodeAt(702 % word.length)]);
  same(base.replace(/^./u, ""), fresh([...word][1], word.repeat(599)));

  // A key has a block of its own.
  const keys = new Map([[middle, 1], [base + "k", 2]]);
  same([keys.get(base.slice(2, -1)), keys.get(fresh(base, "k")), { [head]: 3 }[fresh(head, "")]], [1, 2, 3]);
}

const high = "é".repeat(600) + "\ud83d", low = "\ude00" + "é".repeat(600);
same([(high + low).codePointAt(600), (high + low).length], [0x1f600, 1202]);
