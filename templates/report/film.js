// The wetting through time.
const reels = data.film.frames.map((text) => decode(text));

player(byId("play"), byId("frame"), 250, (frame) => {
  byId("moment").value = data.film.captions[frame];
  reels.forEach((reel, index) => drawReel(byId(`film-${index}`), data.film, frameOf(reel, data.film, frame), wetnessScale));
});
