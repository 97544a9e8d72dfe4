// Stands in for the ESP32 core's PWM functions, in its versions 2 and 3, so that an Uno can run that branch.
#pragma once
#ifdef __cplusplus
#include "Servo/Servo.h"

#define digitalPinCanOutput(pin) ((pin) >= 2)
static Servo channels[12];
static uint8_t channelPins[12], channelsUsed;
static float countLength;  // µs

inline void ledcSetup(uint8_t, uint32_t hertz, uint8_t bits) { countLength = 1e6 / hertz / (1L << bits); }

inline void writeChannel(uint8_t channel, uint32_t duty) {
  if (!duty) return channels[channel].detach();
  channels[channel].writeMicroseconds(duty * countLength + 0.5);
  channels[channel].attach(channelPins[channel], 0, 20000);
  channels[channel].writeMicroseconds(duty * countLength + 0.5);
}

#if ESP_ARDUINO_VERSION_MAJOR < 3
inline void ledcAttachPin(uint8_t pin, uint8_t channel) { channelPins[channel] = pin; }
inline void ledcWrite(uint8_t channel, uint32_t duty) { writeChannel(channel, duty); }
#else
inline void ledcAttach(uint8_t pin, uint32_t hertz, uint8_t bits) {
  ledcSetup(channelsUsed, hertz, bits);
  channelPins[channelsUsed++] = pin;
}

inline void ledcWrite(uint8_t pin, uint32_t duty) {
  for (uint8_t channel = 0; channel < channelsUsed; channel++)
    if (channelPins[channel] == pin) writeChannel(channel, duty);
}

inline void ledcDetach(uint8_t pin) { ledcWrite(pin, 0); }
#endif
#endif
