// The wetting through time, on a slider that can play.
const film = data.film;
const reels = film.frames.map((text) => decode(text));
let playing = null;

function drawFrame() {
  const frame = Number(byId("frame").value);
  byId("moment").value = film.captions[frame];
  reels.forEach((reel, index) => {
    const size = reel.length / film.captions.length;
    drawReel(byId(`film-${index}`), film, reel.subarray(frame * size, (frame + 1) * size));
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
