same(JSON.stringify([1.5, -0, NaN, -Infinity, undefined, , () => 1, Symbol()]), '[1.5,0,null,null,null,null,null,null]');
same(JSON.stringify({ gone: undefined, text: '"\\\n\x01/', 1: new Number(2) }), '{"1":2,"text":"\\"\\\\\\n\\u0001/"}');
same(JSON.stringify('\udc00😀한\ud800'), '"\\udc00😀한\\ud800"');
same(JSON.stringify(undefined), undefined);
same(JSON.stringify({ a: [1, {}], b: [] }, null, 1), '{\n "a": [\n  1,\n  {}\n ],\n "b": []\n}');
same(JSON.stringify([1], null, 'abcdefghijkl'), '[\nabcdefghij1\n]');
same(JSON.stringify({ first: 1, second: 2, 3: 3 }, ['second', 3, 'second', {}]), '{"second":2,"3":3}');
same(JSON.stringify([{ toJSON: key => JSON.stringify([key]) }]), '["[\\"0\\"]"]');
same(JSON.stringify({ n: 1n }, (key, value) => typeof value === 'bigint' ? key : value), '{"n":"n"}');
throws(TypeError, () => JSON.stringify(1n));

var shared = {}, loop = [shared, shared];
same(JSON.stringify(loop), '[{},{}]');
shared.back = loop;
throws(TypeError, () => JSON.stringify(loop));
