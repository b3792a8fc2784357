// Package filltest tests the fill from end to end: the program fills real nginx and
// Varnish caches from an origin of video that ffmpeg has packaged, and ffmpeg, hls.js
// and dash.js play it. It holds only tests.
package filltest
