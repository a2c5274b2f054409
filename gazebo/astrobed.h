// The C interface between the system plug-in and astrobed's models, whose side is crates/gazebo-plugin.
//
// A pose is a position and a quaternion [x, y, z, w]. A twist is a velocity and a rate, and a wrench is a force and a
// torque. Both are in the world's axes and at a link's origin. An entity of 0 is none, and so is a null twist.
#pragma once

#include <cstddef>
#include <cstdint>

namespace astrobed {
class Plant;
struct Models;
}  // namespace astrobed

extern "C" {

// The models provide these. Opening gives null if another instance serves the world already.
astrobed::Models *astrobed_open();
void astrobed_update(astrobed::Models *, astrobed::Plant *, bool paused, int64_t step_nanoseconds);
void astrobed_reset(astrobed::Models *, astrobed::Plant *);
void astrobed_close(astrobed::Models *);

// The plug-in provides these, for use within the calls above. A text lasts until the next call.
uint64_t engine_model_after(astrobed::Plant *, uint64_t model);
const char *engine_name(astrobed::Plant *, uint64_t entity);
const char *engine_sdf(astrobed::Plant *, uint64_t model);
uint64_t engine_find(astrobed::Plant *, uint64_t model, const char *name, bool is_joint);
void engine_gravity(astrobed::Plant *, double *gravity);
double engine_step(astrobed::Plant *);
uint64_t engine_add_probe(astrobed::Plant *, uint64_t link, const double *pose);
bool engine_read_probe(astrobed::Plant *, uint64_t probe, double *pose, double *twist);
void engine_remove(astrobed::Plant *, uint64_t probe);
void engine_place(astrobed::Plant *, uint64_t model, const double *pose, const double *twist);
void engine_set_joint(astrobed::Plant *, uint64_t joint, const double *angles, const double *rates, size_t count);
bool engine_read_joint(astrobed::Plant *, uint64_t joint, double *angles, double *rates, size_t count);
void engine_drive_joint(astrobed::Plant *, uint64_t joint, double torque);
void engine_push_link(astrobed::Plant *, uint64_t link, const double *wrench);
uint64_t engine_watch_contacts(astrobed::Plant *, uint64_t model, uint64_t *collisions, size_t room);
uint64_t engine_touched(astrobed::Plant *, uint64_t collision, bool ignores_floor);
void engine_pause(astrobed::Plant *);
void engine_resume(astrobed::Plant *);
bool engine_is_stopping(astrobed::Plant *);
}
