// Package dashboard holds the pages that the server shows at its root.
//
// They are plain ES modules in the folder assets, served as they are written.
// They know the server only by its public API, and load nothing from another host.
// They hold no data, so they need no key and are free of the rate limit.
//
// The pages make elements through dom.js, which never reads a string as markup, and
// their content security policy allows no inline script or style. .ci/js/check lints
// them and checks their JSDoc types.
package dashboard
