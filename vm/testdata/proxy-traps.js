var log = [];
var spy = new Proxy({}, { get: (_, trap) => (...args) => (log.push(trap), Reflect[trap](...args)) });
function traps(act) { log = []; act(); return log.join(); }
var p = new Proxy({}, spy);
same(traps(() => p.size = 1.5), "set,getOwnPropertyDescriptor,defineProperty");
same(traps(() => same(Object.values(p), [1.5])), "ownKeys,getOwnPropertyDescriptor,get");
same(traps(() => "size" in Object.create(p) && delete p.size), "has,deleteProperty");
same(traps(() => Object.setPrototypeOf(p, null) instanceof Object), "setPrototypeOf,getPrototypeOf");
same(traps(() => Object.isFrozen(Object.preventExtensions(p))), "preventExtensions,isExtensible,ownKeys");
var F = new Proxy(function () {}, spy);
same(traps(() => F(new F())), "construct,get,apply");

var { proxy, revoke } = Proxy.revocable(() => 1, {});
same(proxy(), 1);
revoke();
revoke();
same(typeof proxy, "function");
throws(TypeError, proxy);
