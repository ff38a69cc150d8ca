function sources(text, meddle) {
  var seen = [];
  JSON.parse(text, function (key, value, { source }) {
    meddle?.(this, key);
    seen.push(source);
    return value;
  });
  return seen.join("|");
}

same(sources(' [1.0, {"b": "\\u00e9é", "2": [ ], "b" : -0 , "1": [{}, 1e400]}, null] '), "1.0||1e400|||-0||null|");
// What the reviver has changed has no source.
same(sources('[1, 2, [3], 4]', (holder, key) => key == 0 && holder.length > 1 && holder.splice(1, 2, 2.5, [3])), "1||||4|");
same(sources('{"a": 1, "b": {"c": 2}}', (holder, key) => key == "a" && (holder.b.d = 2)), "1|2|||");
same(JSON.parse("12345678901234567890", (_, v, { source }) => BigInt(source)), 12345678901234567890n);

same(JSON.stringify({ big: JSON.rawJSON(10n ** 20n), text: [JSON.rawJSON('"é"')] }), '{"big":100000000000000000000,"text":["é"]}');
assert(JSON.isRawJSON(JSON.rawJSON(null)) && !JSON.isRawJSON({ rawJSON: "1" }) && Object.isFrozen(JSON.rawJSON(1)));
for (const bad of ["", " 1", "1 ", "[]"]) throws(SyntaxError, () => JSON.rawJSON(bad));
