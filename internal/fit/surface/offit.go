package surface

// OfFit returns the surface in a *calibrate.SurfaceFit. That package sets it, since a method would make Surface part of its API.
var OfFit func(fit any) *Surface
