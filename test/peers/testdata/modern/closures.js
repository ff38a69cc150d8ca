// An event bus, a store with reducers, and composed functions.
const createBus = () => {
  const listeners = {};
  return {
    on(name, listener) {
      (listeners[name] ??= []).push(listener);
      return () => { listeners[name] = listeners[name].filter(other => other !== listener); };
    },
    emit(name, ...args) { listeners[name]?.forEach(listener => listener(...args)); },
  };
};

const compose = (...steps) => input => steps.reduce((value, step) => step(value), input);
const add = a => b => a + b;
const clamp = (low, high) => n => Math.min(high, Math.max(low, n));

function createStore(reduce, state) {
  return { dispatch: action => { state = reduce(state, action); }, get: () => state };
}

function reducer(state, { type, amount = 1 }) {
  switch (type) {
    case 'earn': return { ...state, balance: state.balance + amount };
    case 'spend': return { ...state, balance: state.balance - amount, purchases: state.purchases + 1 };
    default: return state;
  }
}

function main(rounds) {
  let seen = 0;
  const store = createStore(reducer, { balance: 0, purchases: 0, owner: 'nobody' });
  for (let round = 0; round < rounds; round++) {
    const bus = createBus(), stops = [];
    for (let i = 0; i < 10; i++) {
      const price = compose(add(i), n => n * 3, clamp(5, 90));
      stops.push(bus.on('tick', (n, type) => { seen++; store.dispatch({ type, amount: price(n) }); }));
    }
    for (let n = 0; n < 30; n++) {
      bus.emit('tick', n, n % 3 ? 'earn' : 'spend');
      if (n % 5 === 4) stops.pop()();
    }
  }
  const { balance, purchases } = store.get();
  return `${seen} ${balance} ${purchases}`;
}
