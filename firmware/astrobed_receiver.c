#include "astrobed_receiver.h"

#include <string.h>

enum { VERSION = 1, COMMAND = 1, STATUS = 2, HEADER = 11, CHECKSUM = 4, OPEN_UNIT_US = 100 };
enum { AT_SEQUENCE = 4, AT_ARMED = 8, AT_VALVES = 9, AT_WHEELS = 10 };

/* Refuses to compile where a float is not the four bytes that the packet holds. */
typedef char float_has_four_bytes[sizeof(float) == 4 ? 1 : -1];

static uint32_t get32(const uint8_t *at) {
  return (uint32_t)at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

static void put32(uint8_t *at, uint32_t value) {
  for (int byte = 0; byte < 4; byte++) at[byte] = (uint8_t)(value >> 8 * byte);
}

/* Bit by bit, because a table would take a kilobyte. */
static uint32_t crc32(const uint8_t *bytes, size_t length) {
  uint32_t crc = 0xFFFFFFFFUL;
  while (length--) {
    crc ^= *bytes++;
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320UL : 0);
  }
  return ~crc;
}

static size_t wheels_at(const astrobed_receiver *receiver) { return HEADER + 2 * (size_t)receiver->valve_count; }

static size_t checksum_at(const astrobed_receiver *receiver) {
  return wheels_at(receiver) + 4 * (size_t)receiver->wheel_count;
}

static bool fits(const astrobed_receiver *receiver) {
  return receiver->valve_count <= ASTROBED_MAX_VALVES && receiver->wheel_count <= ASTROBED_MAX_WHEELS;
}

static void shut(astrobed_receiver *receiver) {
  memset(receiver->open_for, 0, sizeof receiver->open_for);
  memset(&receiver->outputs, 0, sizeof receiver->outputs);
}

static void keep_timeout(astrobed_receiver *receiver, uint32_t now_us) {
  if ((uint32_t)(now_us - receiver->heard_at) > ASTROBED_TIMEOUT_US) {
    receiver->ready = false;
    shut(receiver);
  }
}

static bool is_sound(const astrobed_receiver *receiver) {
  const uint8_t *packet = receiver->buffer;
  if (packet[0] != 'A' || packet[1] != 'B' || packet[2] != VERSION || packet[3] != COMMAND || packet[AT_ARMED] > 1 ||
      packet[AT_VALVES] != receiver->valve_count || packet[AT_WHEELS] != receiver->wheel_count)
    return false;
  for (size_t at = wheels_at(receiver); at < checksum_at(receiver); at += 4)
    /* All ones in the exponent: infinite, or not a number. */
    if ((get32(packet + at) & 0x7F800000UL) == 0x7F800000UL) return false;
  return get32(packet + checksum_at(receiver)) == crc32(packet, checksum_at(receiver));
}

static bool obey(astrobed_receiver *receiver, uint32_t now_us) {
  const uint8_t *packet = receiver->buffer;
  uint32_t sequence = get32(packet + AT_SEQUENCE);
  keep_timeout(receiver, now_us);
  if (!packet[AT_ARMED]) {
    receiver->ready = true;
    shut(receiver);
  } else if ((uint32_t)(sequence - receiver->sequence - 1) >= 0x7FFFFFFFUL) {
    /* Repeated or overtaken. */
    return false;
  } else if (receiver->ready) {
    receiver->outputs.armed = true;
    for (size_t valve = 0; valve < receiver->valve_count; valve++)
      receiver->open_for[valve] = (uint16_t)(packet[HEADER + 2 * valve] | (unsigned)packet[HEADER + 2 * valve + 1] << 8);
    for (size_t wheel = 0; wheel < receiver->wheel_count; wheel++) {
      uint32_t bits = get32(packet + wheels_at(receiver) + 4 * wheel);
      memcpy(&receiver->outputs.wheel_torques[wheel], &bits, 4);
    }
  }
  receiver->sequence = sequence;
  receiver->heard_at = now_us;
  return true;
}

bool astrobed_init(astrobed_receiver *receiver, uint8_t valve_count, uint8_t wheel_count) {
  memset(receiver, 0, sizeof *receiver);
  receiver->valve_count = valve_count;
  receiver->wheel_count = wheel_count;
  return fits(receiver);
}

bool astrobed_take_byte(astrobed_receiver *receiver, uint8_t byte, uint32_t now_us) {
  if (!fits(receiver)) return false;
  receiver->buffer[receiver->filled++] = byte;
  if (receiver->filled < checksum_at(receiver) + CHECKSUM) return false;
  if (!is_sound(receiver)) {
    /* A packet may begin at any later byte. */
    memmove(receiver->buffer, receiver->buffer + 1, --receiver->filled);
    return false;
  }
  receiver->filled = 0;
  return obey(receiver, now_us);
}

astrobed_outputs astrobed_update(astrobed_receiver *receiver, uint32_t now_us) {
  keep_timeout(receiver, now_us);
  receiver->outputs.open_valves = 0;
  for (size_t valve = 0; valve < ASTROBED_MAX_VALVES; valve++)
    if ((uint32_t)(now_us - receiver->heard_at) < (uint32_t)receiver->open_for[valve] * OPEN_UNIT_US)
      receiver->outputs.open_valves |= (uint32_t)1 << valve;
  return receiver->outputs;
}

size_t astrobed_status(const astrobed_receiver *receiver, const float *wheel_speeds, uint8_t out[ASTROBED_MAX_PACKET]) {
  size_t length = HEADER;
  if (!fits(receiver)) return 0;
  out[0] = 'A';
  out[1] = 'B';
  out[2] = VERSION;
  out[3] = STATUS;
  put32(out + AT_SEQUENCE, receiver->sequence);
  out[AT_ARMED] = receiver->outputs.armed;
  out[AT_VALVES] = 0;
  out[AT_WHEELS] = receiver->wheel_count;
  for (size_t wheel = 0; wheel < receiver->wheel_count; wheel++, length += 4) {
    uint32_t bits;
    memcpy(&bits, &wheel_speeds[wheel], 4);
    put32(out + length, bits);
  }
  put32(out + length, crc32(out, length));
  return length + CHECKSUM;
}
