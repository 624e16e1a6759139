// A slider over the frames of a film, with a button that plays them.
function player(button, slider, delay, draw) {
  const show = () => draw(Number(slider.value));
  let playing = null;
  const next = () => {
    slider.value = (Number(slider.value) + 1) % (Number(slider.max) + 1);
    show();
  };
  button.addEventListener("click", () => {
    playing = playing ? clearInterval(playing) : setInterval(next, delay);
    button.textContent = playing ? "Pause" : "Play";
  });
  slider.addEventListener("input", show);
  show();
}

function frameOf(reel, film, frame) {
  const size = reel.length / film.captions.length;
  return reel.subarray(frame * size, (frame + 1) * size);
}
