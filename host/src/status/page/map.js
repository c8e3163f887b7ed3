/** Players and creatures on one facet, north up. It keeps them all in sight until it is moved. */
class WorldMap {
  static FACETS = ["Felucca", "Trammel", "Ilshenar", "Malas", "Tokuno", "Ter Mur"];
  static MOST_NAMES = 40;

  players = [];
  creatures = [];
  /** The tile in the middle, and how many pixels a tile takes. */
  view = { x: 0, y: 0, scale: 1 };
  isMoved = false;

  constructor(canvas, chooser, fitButton) {
    Object.assign(this, { canvas, chooser });
    chooser.onchange = fitButton.onclick = () => {
      this.isMoved = false;
      this.draw();
    };
    canvas.onpointerdown = (event) => canvas.setPointerCapture(event.pointerId);
    canvas.onpointermove = ({ buttons, movementX, movementY }) => {
      const { x, y, scale } = this.view;
      if (buttons) this.moveTo({ x: x - movementX / scale, y: y - movementY / scale, scale });
    };
    canvas.onwheel = (event) => {
      event.preventDefault();
      const { x, y, scale } = this.view;
      const zoomed = Math.min(24, Math.max(0.03, scale * (event.deltaY < 0 ? 1.25 : 0.8)));
      // The tile under the pointer stays there.
      const shift = (offset, size) => (offset - size / 2) * (1 / scale - 1 / zoomed);
      const [east, south] = [shift(event.offsetX, canvas.clientWidth), shift(event.offsetY, canvas.clientHeight)];
      this.moveTo({ x: x + east, y: y + south, scale: zoomed });
    };
  }

  /** `creatures` is flat: x, y and facet, and so on. */
  update(players, creatures) {
    this.players = players;
    this.creatures = [];
    for (let n = 0; n < creatures.length; n += 3) {
      this.creatures.push({ x: creatures[n], y: creatures[n + 1], facet: creatures[n + 2] });
    }
    for (const facet of new Set([...players, ...this.creatures].map((it) => it.facet))) {
      if (![...this.chooser.options].some((option) => option.value === String(facet))) {
        this.chooser.add(new Option(WorldMap.facetName(facet), facet));
      }
    }
    this.chooser.hidden = this.chooser.length < 2;
    this.draw();
  }

  static facetName(facet) {
    return WorldMap.FACETS[facet] ?? `facet ${facet}`;
  }

  focus(x, y, facet) {
    this.chooser.value = facet;
    this.moveTo({ x, y, scale: 8 });
  }

  moveTo(view) {
    this.view = view;
    this.isMoved = true;
    this.draw();
  }

  fit(points, width, height) {
    const extent = (key) =>
      points.reduce(([low, high], it) => [Math.min(low, it[key]), Math.max(high, it[key])], [Infinity, 0]);
    const [[west, east], [north, south]] = [extent("x"), extent("y")];
    const scale = Math.min(8, (0.85 * width) / (east - west + 1), (0.85 * height) / (south - north + 1));
    this.view = { x: (west + east) / 2, y: (north + south) / 2, scale };
  }

  draw() {
    const { pen, width, height } = penOf(this.canvas);
    const isHere = (it) => String(it.facet) === this.chooser.value;
    const [players, creatures] = [this.players.filter(isHere), this.creatures.filter(isHere)];
    if (!players.length && !creatures.length) {
      pen.fillStyle = colour("faint");
      pen.textAlign = "center";
      return pen.fillText("Nobody is here.", width / 2, height / 2);
    }
    if (!this.isMoved) this.fit([...players, ...creatures], width, height);
    const { view } = this;
    const place = (it) => [(it.x - view.x) * view.scale + width / 2, (it.y - view.y) * view.scale + height / 2];
    this.drawGrid(pen, width, height, place);

    const size = Math.min(6, Math.max(creatures.length > 2000 ? 1.5 : 3, view.scale));
    pen.fillStyle = colour("second");
    for (const [x, y] of creatures.map(place)) pen.fillRect(x - size / 2, y - size / 2, size, size);
    pen.fillStyle = colour("first");
    for (const [x, y] of players.map(place)) {
      pen.beginPath();
      pen.arc(x, y, size / 2 + 1.5, 0, 2 * Math.PI);
      pen.fill();
    }
    this.drawNames(pen, players.map((it) => [it.name, ...place(it)]), width, height);
  }

  drawGrid(pen, width, height, place) {
    const { x, y, scale } = this.view;
    const step = roundUp(70 / scale);
    const lines = function* (middle, size) {
      const reach = size / 2 / scale;
      for (let tile = Math.max(0, Math.ceil((middle - reach) / step) * step); tile < middle + reach; tile += step) {
        yield tile;
      }
    };
    const rule = (rectangle, tile, at) => {
      pen.fillStyle = colour("rule");
      pen.fillRect(...rectangle.map(Math.round));
      pen.fillStyle = colour("faint");
      if (at[0] > 36 || at[1] > 26) pen.fillText(tile, ...at);
    };
    for (const tile of lines(x, width)) {
      const [across] = place({ x: tile, y });
      rule([across, 0, 1, height], tile, [across + 3, 12]);
    }
    for (const tile of lines(y, height)) {
      const [, down] = place({ x, y: tile });
      rule([0, down, width, 1], tile, [3, down - 3]);
    }
  }

  /** Names as many as fit without covering one another. */
  drawNames(pen, labels, width, height) {
    const taken = [];
    Object.assign(pen, { fillStyle: colour("ink"), strokeStyle: colour("page"), lineWidth: 3, lineJoin: "round" });
    for (const [name, x, y] of labels) {
      if (taken.length === WorldMap.MOST_NAMES) return;
      if (x < 0 || x > width || y < 0 || y > height) continue;
      const right = x + 12 + pen.measureText(name).width;
      if (taken.some((other) => Math.abs(other.y - y) < 13 && other.x < right && x < other.right)) continue;
      taken.push({ x, y, right });
      pen.strokeText(name, x + 7, y + 4);
      pen.fillText(name, x + 7, y + 4);
    }
  }
}

