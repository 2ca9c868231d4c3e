// Package browser tests the page of --report in Chromium. It is a module of its own, so that Lockstep's needs no
// browser driver. .ci/browser runs it.
package browser
