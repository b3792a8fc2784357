// Package cellsim compares four ways to fill caches whose ranges overlap, on random
// scenarios of stations and users.
//
// Stations and 50 users lie uniformly in a disc of 350 m, and are drawn again if no user is in
// reach. A station reaches 80 m, and holds 50 of 1,000 titles of equal size. Users in reach play
// titles back to back, chosen by Zipf's law with exponent 0.6, and other users are not counted.
// A play lasts 1 to 10 minutes, in steps of 10 seconds. Every policy gets the same requests, and
// a shorter duration is the beginning of a longer one. A station holds, by policy:
//
//   - trivial: the 50 most popular titles.
//   - coloring: with colour c, the titles of ranks 50c to 50c+49. Stations under 80 m apart are
//     neighbours, and colours past the end of the catalog begin it again.
//   - dynamic: at first as under coloring. After a miss, the user's station of the highest colour
//     swaps its least popular title for the missed one.
//   - joint: the titles that add the most hits to the other stations'. Stations choose in turn,
//     those that reach the most users first, until none changes. This is done from empty stations
//     and from trivial ones, and the better result is kept. It need not be the optimum.
//
// A figure is the mean of the scenarios' hit rates, with a 95% interval by Student's t. It is the
// same on any number of cores.
package cellsim
