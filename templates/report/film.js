// The wetting through time, on a slider that can play.
const film = data.film;
const reels = film.frames.map(decode);
let playing = null;

function drawFrame() {
  const frame = Number(byId("frame").value);
  const [columns, rows] = film.lines.map((line) => line.length - 1);
  byId("moment").value = film.captions[frame];
  reels.forEach((reel, index) => {
    const z = Array.from({ length: rows }, (_, row) => {
      const start = (frame * rows + row) * columns;
      return Array.from(reel.subarray(start, start + columns), (n) => (n > film.steps ? null : n / film.steps));
    });
    drawSection(byId(`film-${index}`), film.axes, film.lines, z, wetnessScale, { hovertemplate: "%{z:.2f}<extra></extra>" });
  });
}

function nextFrame() {
  byId("frame").value = (Number(byId("frame").value) + 1) % film.captions.length;
  drawFrame();
}

byId("play").addEventListener("click", () => {
  playing = playing ? clearInterval(playing) : setInterval(nextFrame, 250);
  byId("play").textContent = playing ? "Pause" : "Play";
});
byId("frame").addEventListener("input", drawFrame);
drawFrame();
