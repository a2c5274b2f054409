/* The receiver on a PC's serial port, with a line of text in place of each change of the valves.
 *
 *   cc firmware/astrobed_receiver.c firmware/bench_receiver.c -o bench_receiver
 *   ./bench_receiver /dev/ttyUSB0 8 0
 *
 * Set the port's speed with stty. Each line has the Unix time, 1 if armed, the open valves' bits and each torque.
 */
#define _DEFAULT_SOURCE
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "astrobed_receiver.h"

static double seconds(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static int count(const char *text) {
  char *end;
  long value = strtol(text, &end, 10);
  return *text && !*end && value >= 0 && value < 255 ? (int)value : 255;
}

static bool differ(const astrobed_outputs *a, const astrobed_outputs *b) {
  return a->armed != b->armed || a->open_valves != b->open_valves ||
         memcmp(a->wheel_torques, b->wheel_torques, sizeof a->wheel_torques) != 0;
}

int main(int argc, char **argv) {
  astrobed_receiver receiver;
  astrobed_outputs shown = {.armed = true};
  struct termios settings;
  if (argc != 4 || !astrobed_init(&receiver, (uint8_t)count(argv[2]), (uint8_t)count(argv[3]))) {
    fprintf(stderr, "usage: %s PORT VALVES WHEELS, with at most 32 valves and 8 wheels\n", argv[0]);
    return 2;
  }
  struct pollfd port = {open(argv[1], O_RDWR | O_NOCTTY | O_NONBLOCK), POLLIN, 0};
  if (port.fd < 0 || tcgetattr(port.fd, &settings) < 0) {
    perror(argv[1]);
    return 2;
  }
  cfmakeraw(&settings);
  tcsetattr(port.fd, TCSANOW, &settings);

  for (;;) {
    const float wheel_speeds[ASTROBED_MAX_WHEELS] = {0};
    uint8_t bytes[256], reply[ASTROBED_MAX_PACKET];
    int woken = poll(&port, 1, 1);
    ssize_t length = woken > 0 ? read(port.fd, bytes, sizeof bytes) : 0;
    /* A port that has gone wakes at once, and the time-out must still be kept. */
    if (woken > 0 && length <= 0) usleep(1000);
    uint32_t now = (uint32_t)(uint64_t)(1e6 * seconds(CLOCK_MONOTONIC));
    for (ssize_t at = 0; at < length; at++)
      if (astrobed_take_byte(&receiver, bytes[at], now) &&
          write(port.fd, reply, astrobed_status(&receiver, wheel_speeds, reply)) < 0)
        perror("status");

    astrobed_outputs outputs = astrobed_update(&receiver, now);
    if (differ(&outputs, &shown)) {
      printf("%.6f %d %lu", seconds(CLOCK_REALTIME), outputs.armed, (unsigned long)outputs.open_valves);
      for (int wheel = 0; wheel < count(argv[3]); wheel++) printf(" %g", outputs.wheel_torques[wheel]);
      printf("\n");
      fflush(stdout);
      shown = outputs;
    }
  }
}
