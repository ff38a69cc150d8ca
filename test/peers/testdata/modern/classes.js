// A scene of shapes: inheritance, super calls, accessors, private and static members.
class Vector {
  constructor(x, y) { this.x = x; this.y = y; }
  plus(other) { return new Vector(this.x + other.x, this.y + other.y); }
  scaled(factor) { return new Vector(this.x * factor, this.y * factor); }
  get length() { return Math.sqrt(this.x * this.x + this.y * this.y); }
}

class Shape {
  static made = 0;
  #moves = 0;
  constructor(at) { this.at = at; Shape.made++; }
  move(by) { this.at = this.at.plus(by); this.#moves++; }
  get moves() { return this.#moves; }
  cost() { return 1 + this.moves; }
}

class Circle extends Shape {
  constructor(at, radius) { super(at); this.radius = radius; }
  get area() { return Math.PI * this.radius ** 2; }
  cost() { return super.cost() + this.radius; }
}

class Box extends Shape {
  constructor(at, width, height) { super(at); this.width = width; this.height = height; }
  get area() { return this.width * this.height; }
}

class Square extends Box {
  kind = 'square';
  constructor(at, side) { super(at, side, side); }
  cost() { return 2 * super.cost(); }
}

function main(rounds) {
  let total = 0;
  for (let round = 0; round < rounds; round++) {
    const scene = [];
    for (let i = 0; i < 300; i++) {
      const at = new Vector(i, round);
      scene.push(i % 3 === 0 ? new Circle(at, i % 7) : i % 3 === 1 ? new Box(at, i % 5, 3) : new Square(at, i % 4));
    }
    const wind = new Vector(0.5, -0.25);
    for (const shape of scene) {
      shape.move(wind.scaled(shape instanceof Box ? 2 : 1));
      total += shape.area + shape.cost() + shape.at.length;
    }
  }
  return Math.round(total);
}
