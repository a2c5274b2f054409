/* The last step before a table's valves: takes astrobed's actuator packets, and shuts everything when they stop.
 *
 * C99, with no allocation, no clock and no I/O of its own. Times are microseconds of any counter that does not
 * jump; it may wrap. docs/actuator-packet.md gives the format.
 *
 *   astrobed_init(&receiver, 8, 1);
 *   for (;;) {
 *     while (a byte has come)
 *       if (astrobed_take_byte(&receiver, byte, now))
 *         send(reply, astrobed_status(&receiver, wheel_speeds, reply));
 *     astrobed_outputs outputs = astrobed_update(&receiver, now);
 *     drive the valves and the wheels from outputs;
 *   }
 */
#ifndef ASTROBED_RECEIVER_H
#define ASTROBED_RECEIVER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ASTROBED_MAX_VALVES 32
#define ASTROBED_MAX_WHEELS 8
#define ASTROBED_MAX_PACKET (11 + 2 * ASTROBED_MAX_VALVES + 4 * ASTROBED_MAX_WHEELS + 4)
#define ASTROBED_TIMEOUT_US 100000UL

typedef struct {
  bool armed;
  /* Bit n is set while valve n is to be open. */
  uint32_t open_valves;
  float wheel_torques[ASTROBED_MAX_WHEELS];
} astrobed_outputs;

/* Its fields are private. */
typedef struct {
  uint8_t valve_count, wheel_count;
  uint8_t buffer[ASTROBED_MAX_PACKET];
  size_t filled;
  /* Whether the sender has said "disarmed" since the last time-out. Until it has, nothing arms. */
  bool ready;
  uint32_t sequence, heard_at;
  uint16_t open_for[ASTROBED_MAX_VALVES];
  astrobed_outputs outputs;
} astrobed_receiver;

/* False if there are too many valves or wheels. Such a receiver takes no packet. */
bool astrobed_init(astrobed_receiver *receiver, uint8_t valve_count, uint8_t wheel_count);

/* True when the byte ends a packet that is taken, which is the time to send a status. */
bool astrobed_take_byte(astrobed_receiver *receiver, uint8_t byte, uint32_t now_us);

/* Call it every millisecond or sooner, whether or not bytes come: it ends pulses and keeps the time-out. */
astrobed_outputs astrobed_update(astrobed_receiver *receiver, uint32_t now_us);

/* Writes a status packet, with each wheel's speed in rad/s, and gives its length. */
size_t astrobed_status(const astrobed_receiver *receiver, const float *wheel_speeds, uint8_t out[ASTROBED_MAX_PACKET]);

#ifdef __cplusplus
}
#endif
#endif
