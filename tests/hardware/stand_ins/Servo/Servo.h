// Stands in for Arduino's Servo library, which Debian lacks. Timer 1 pulses the pins one after another.
// As on an AVR, a width is clamped to the attached limits, and is 1500 µs until it is written.
// With LIKE_R4, attaching forgets the width.
#pragma once
#include <Arduino.h>

class Servo;
static Servo *allServos[12];
static uint8_t servoCount;
static uint16_t frameStart;

class Servo {
 public:
  volatile uint8_t *port = nullptr;
  volatile uint8_t mask = 0;
  volatile uint16_t width = 1500;

  Servo() { allServos[servoCount++] = this; }

  void attach(int pin, int least, int most) {
    shortest = least;
    longest = most;
#ifdef LIKE_R4
    writeMicroseconds(1500);
#endif
    pinMode(pin, OUTPUT);
    port = portOutputRegister(digitalPinToPort(pin));
    mask = digitalPinToBitMask(pin);
    if (TIMSK1) return;
    TCCR1A = 0;
    TCCR1B = _BV(CS11);  // two ticks a microsecond
    OCR1A = frameStart = TCNT1 + 40000;
    TIFR1 = TIMSK1 = _BV(OCIE1A);
  }

  void detach() { mask = 0; }

  void writeMicroseconds(int wanted) {
    wanted = constrain(wanted, shortest, longest);
    noInterrupts();
    width = wanted;
    interrupts();
  }

 private:
  int shortest = 544, longest = 2400;
};

ISR(TIMER1_COMPA_vect) {
  static uint8_t next, highMask;
  static volatile uint8_t *highPort;
  if (highMask) {
    *highPort &= ~highMask;
    highMask = 0;
    OCR1A += 100;
    return;
  }
  while (next < servoCount && !allServos[next]->mask) next++;
  if (next == servoCount) {
    OCR1A = frameStart += 40000;
    next = 0;
    return;
  }
  Servo *servo = allServos[next++];
  highPort = servo->port;
  *highPort |= highMask = servo->mask;
  OCR1A = TCNT1 + 2 * servo->width - 8;  // the interrupt that ends the pulse takes 4 µs to do so
}
