// Package filltest tests the fill from end to end: the program fills real nginx
// caches from an origin of video that ffmpeg has packaged, and ffmpeg plays it.
// It holds only tests.
package filltest
