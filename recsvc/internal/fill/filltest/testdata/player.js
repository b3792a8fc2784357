// Plays a manifest to its end in hls.js or dash.js, with sound and subtitles.

/**
 * A player attaches its library to the video, and resolves to the heights that the manifest offers.
 * @callback Player
 * @param {HTMLVideoElement} video
 * @param {string} url
 * @param {number} height The rung to hold the player to, or 0 to let it choose.
 * @param {(cause: string) => void} fail
 * @returns {Promise<number[]>}
 */

/** @typedef {{height: number}} Rung */

/** The test's server finds these in the npm packages. */
const libraries = { hls: "/hls.js", dash: "/dash.js" };

/** @type {Player} */
async function hls(video, url, height, fail) {
  const { default: Hls } = await import(libraries.hls);
  const player = new Hls({ autoStartLoad: false });
  player.on(Hls.Events.ERROR, (/** @type {string} */ _, /** @type {{type: string, details: string, fatal: boolean}} */ error) => {
    if (error.fatal || error.type === Hls.ErrorTypes.NETWORK_ERROR) fail(error.details);
  });
  const subtitlesListed = new Promise((resolve) => player.once(Hls.Events.SUBTITLE_TRACKS_UPDATED, resolve));
  const parsed = new Promise((resolve) => player.once(Hls.Events.MANIFEST_PARSED, resolve));
  player.attachMedia(video);
  player.loadSource(url);
  await parsed;

  const heights = player.levels.map((/** @type {Rung} */ rung) => rung.height);
  if (height) {
    player.startLevel = heights.indexOf(height);
    player.loadLevel = heights.indexOf(height);
  }
  player.startLoad();
  await subtitlesListed;
  player.subtitleTrack = 0;
  await lastSubtitle(video); // A quick playback could otherwise skip one of their segments.
  return heights;
}

/** @type {Player} */
async function dash(video, url, height, fail) {
  const { MediaPlayer } = await import(libraries.dash);
  const player = MediaPlayer().create();
  player.updateSettings({
    streaming: {
      retryAttempts: { InitializationSegment: 0, MediaSegment: 0 },
      text: { defaultEnabled: true },
    },
  });
  player.on(MediaPlayer.events.ERROR, (/** @type {{error: {message: string}}} */ event) => fail(event.error.message));
  /** @type {number[]} */
  const heights = [];
  player.registerCustomCapabilitiesFilter((/** @type {Partial<Rung>} */ rung) => {
    if (!rung.height) return true;
    heights.push(rung.height);
    return !height || rung.height === height;
  });
  const initialized = new Promise((resolve) => player.on(MediaPlayer.events.STREAM_INITIALIZED, resolve));
  const subtitlesLoaded = new Promise((resolve) => player.on(MediaPlayer.events.TEXT_TRACKS_ADDED, resolve));
  player.initialize(video, url, false);
  await Promise.all([initialized, subtitlesLoaded]);
  return heights;
}

/**
 * Waits until the film's last subtitle has been loaded.
 * @param {HTMLVideoElement} video
 */
async function lastSubtitle(video) {
  const cues = () => [...video.textTracks].flatMap((track) => [...(track.cues ?? [])]);
  while (!cues().some((cue) => cue instanceof VTTCue && cue.text === "The end")) {
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/**
 * @param {"hls" | "dash"} format
 * @param {string} url
 * @param {number} height
 */
export async function play(format, url, height) {
  const video = document.body.appendChild(document.createElement("video"));
  video.muted = true; // Only then may it start without a click.

  /** @param {(cause: string) => void} fail */
  async function watch(fail) {
    video.onerror = () => fail(video.error?.message ?? "the video failed");
    const offered = await { hls, dash }[format](video, url, height, fail);
    const ended = new Promise((resolve) => video.addEventListener("ended", resolve));
    video.playbackRate = 8;
    await video.play();
    await ended;
    const seen = { offered, height: video.videoHeight, seconds: video.currentTime };
    // dash.js hands cues to the video only every ten seconds, or after a seek.
    // It also seeks to the end by itself, which can overtake one seek of ours.
    const seekBack = () => { video.currentTime = seen.seconds - 0.5; };
    seekBack();
    const seeking = setInterval(seekBack, 1000);
    await lastSubtitle(video);
    clearInterval(seeking);
    return seen;
  }
  return new Promise((resolve, reject) => watch((cause) => reject(new Error(cause))).then(resolve, reject));
}
