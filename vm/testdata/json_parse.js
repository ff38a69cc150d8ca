same(JSON.parse(' [1, -0, 2.5e3, 12345678901234567890, true, false, null, []] '), [1, -0, 2500, 12345678901234567000, true, false, null, []]);
same(JSON.parse('"a\\n\\u00e9\\/\\ud83d\\ude00\\ud800 é"'), 'a\né/😀\ud800 é');
same(JSON.parse('[' + '7,'.repeat(39) + '8]').slice(38), [7, 8]);

var record = JSON.parse('{"long name": 1, "2": "two", "__proto__": {}, "long name": 3}');
same(Object.keys(record), ['2', 'long name', '__proto__']);
same(record['long name'], 3);
same(Object.getPrototypeOf(record), Object.prototype);

for (var bad of ['', '01', '1.', '-', '[1,]', '{"a":1,}', "{'a':1}", '"\t"', '"\\x"', '"\\u12g4"', '"open', 'nul', '1 2', '\u00a01'])
  throws(SyntaxError, () => JSON.parse(bad));

var visited = [];
var revived = JSON.parse('{"keep": [1, 2], "drop": 3}', (key, value) => {
  visited.push(key);
  return key === 'drop' ? undefined : typeof value === 'number' ? 10 * value : value;
});
same(visited, ['0', '1', 'keep', 'drop', '']);
same(Object.keys(revived), ['keep']);
same(revived.keep, [10, 20]);
