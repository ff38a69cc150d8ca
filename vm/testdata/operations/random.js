// Random operations on a few objects, arrays and strings, through shared sites, so
// that caches and quick paths meet every change that should put them out of use.
// digest(seed, steps) is a hash of all that was seen.
function digest(seed, steps) {
  let state = seed * 2654435761 >>> 0, hash = 0;
  const below = n => { state ^= state << 13; state ^= state >>> 17; state ^= state << 5; return (state >>> 0) % n; };
  const pick = list => list[below(list.length)], seldom = n => below(n) === 0;
  const see = text => { for (let i = 0; i < text.length; i++) hash = hash * 31 + text.charCodeAt(i) | 0; };
  const show = v => Object.is(v, -0) ? '-0' : Array.isArray(v) ? `[${Array.from(v, (e, i) => i in v ? show(e) : '_')}]` : Object(v) === v ? typeof v : typeof v + String(v);
  const value = () => pick([1, -5, 2 ** 27, -(2 ** 27), 2 ** 27 - 1, 2 ** 31, 1.5, -0, NaN, 0, 'text' + below(3), null, undefined, true, 2.5 * 2, 1e300, below(1000) / 8, 'é' + below(2), '']);
  const sites = ['a', 'b', 'cc', 'long1', 'long2', 'length', 'x'].map(key => ({
    key, get: Function('o', `return o.${key}`), set: Function('o', 'v', `o.${key} = v`), strictSet: Function('o', 'v', `'use strict'; o.${key} = v`),
  }));

  class A { constructor(v) { this.a = v; } get b() { return 'got'; } set b(v) { see('set'); } m() { return this.a; } }
  class B extends A { x = 1.25; constructor(v) { super(v); this.cc = v; } m() { return [super.m(), super.b, super.long1]; } }
  class C extends B {}
  function F() { this.long1 = 1; }
  const replaceable = 7, objects = [{}, { a: 1 }, new A(1), new B(2), new F(), Object.create(null), new C(3), F.prototype, A, B, A.prototype, B.prototype];
  const arrays = [[], [1, 2], [1.5], []], strings = ['', 'q'.repeat(130), 'é'.repeat(70)], weak = new WeakMap(), map = new Map();
  let o, site, array, n;

  const operations = [
    ...Array(8).fill(() => site.get(o)),
    ...Array(4).fill(() => site.set(o, value())),
    () => site.strictSet(o, value()),
    () => site.get(seldom(2) ? array : strings[n]),
    () => seldom(4) && delete o[site.key],
    () => seldom(6) && Object.defineProperty(o, site.key, pick([
      { value: value(), writable: seldom(2), enumerable: seldom(2), configurable: true },
      { get: () => state, set(v) { see(show(v)); }, configurable: true },
      { get() { throw new RangeError(); }, configurable: true },
    ])),
    () => seldom(8) && Object.setPrototypeOf(o, pick(objects)),
    () => objects[below(replaceable)] = pick([
      () => ({}), () => ({ a: value(), b: value() }), () => new A(value()), () => new B(value()), () => new C(value()), () => new F(),
      () => Object.create(o), () => ({ ...o }), () => ({ ...o, a: value(), x: 1 }),
    ])(),
    () => [o[site.key], site.key in o, o['lo' + 'ng' + (1 + below(2))]],
    () => o[site.key] = value(),
    () => { const keys = Object.keys(o); for (const key in o) keys.push(key); return keys; },
    () => [o.m?.(), o instanceof A, o instanceof F],
    () => seldom(30) && objects.indexOf(o) < replaceable && pick([Object.freeze, Object.seal, Object.preventExtensions])(o),
    () => weak.set(o, 1),
    () => { for (let i = 0; i < 40; i++) { site.set(o, i); see(show(site.get(pick(objects)))); } },
    () => { for (let i = seldom(20) ? 40 : 0; i > 0; i--) o['key' + i] = i; },

    () => array.push(value()),
    () => [array.pop(), array.shift()],
    () => { for (let i = below(60); i > 0; i--) array.unshift(value(), ...seldom(9) ? [1, 2] : []); },
    () => { for (let i = below(50); i > 0; i--) see(show(array.shift())); },
    () => array[below(array.length + 3)] = value(),
    () => array[below(array.length + 1)] += 0.5,
    () => array[below(2 * array.length + 2) / 2],
    () => seldom(5) && (array.length = below(array.length + 5)),
    () => delete array[below(array.length + 1)],
    () => array.splice(below(array.length + 1) * below(2), below(4), ...arrays[0].slice(0, below(4))),
    () => arrays[below(4)] = pick([
      () => [...array], () => array.slice(below(3)), () => array.map(e => e), () => array.filter(e => e),
      () => /(a)(b)?/.exec('xa'), () => ((...rest) => rest)(...array), () => [], () => Array(below(5)),
    ])(),
    () => { const [first, , third = 7] = array; return [first, third, array]; },
    () => function () { arguments[0] = 3.5; return [arguments.length, arguments[1], array[0]]; }.apply(null, array),
    () => function (p, q) { p = value(); if (seldom(3)) delete arguments[1]; q = 8; return [arguments[0], arguments[1], arguments[2], p]; }(...array.slice(0, 3)),
    () => { const v = value(); return [array.indexOf(v), array.includes(v), array.indexOf(v, below(9))]; },
    () => seldom(10) && (array.tag = 1),
    () => seldom(40) && Object.preventExtensions(array),

    () => { strings[n] += show(value()); },
    () => { strings[n] = show(value()) + strings[seldom(4) ? below(3) : n]; },
    () => { strings[n] = seldom(2) ? pick(['\ud83d', '\0', 'a']) + strings[n] : strings[n] + pick(['\ud83d', '\ude00', '\0']); },
    () => strings[n] = strings[n].length > 900 ? strings[n].slice(-below(800) - 1) : strings[n],
    () => strings[below(3)] = seldom(2) ? strings[n].slice(below(9)) : strings[n].slice(0, -1 - below(9)),
    () => { strings[n] += seldom(9) ? '😀ü'.repeat(40) : 'plain'.repeat(9); },
    () => { const s = strings[n], at = below(s.length + 1); return [s[at], s.charCodeAt(at), s.length, s.slice(at, at + below(5))]; },

    () => [map.set(value(), state).size, map.get(value()), map.delete(value())],
    () => { for (const [key, v] of map) { see(show([key, v])); if (seldom(5)) map.delete(key); if (seldom(9)) break; } },
    () => { const p = value(), q = value(); return [p == q, p !== q, p < q, p >= q, p > q ? 1 : 0, p <= q ? 1 : 0, p == q ? 1 : 0, p + q, p - q, p * q, p % q, p | q, p >>> q, p ** 2, `${p}${q}`]; },
    () => {
      const big = () => (BigInt(below(3) - 1) << BigInt(pick([0, 31, 32, 61, 62, 63, 64]))) + BigInt(below(5) - 2);
      let p = big(), q = big(), by = BigInt(below(70) - 3);
      return [p + q, p - q, p * q, q && p / q, q && p % q, p & q, p | q, p ^ q, p << by, p >> by, p < q, p == q, ++p, --q];
    },
    () => seldom(9) && (objects[0] = new function () { eval(Array.from({ length: 50 }, (_, i) => `this.field${i} = ${i};`).join('')); }()),
    () => { const closures = []; for (let v = value(), i = 0; i < 2; i++, v = value()) closures.push(() => v); return closures.map(f => f()); },
  ];
  while (steps-- > 0) {
    [o, site, array, n] = [pick(objects), pick(sites), pick(arrays), below(3)];
    try {
      see(show(pick(operations)()));
    } catch (e) {
      see(e.name);
    }
  }
  return hash;
}
