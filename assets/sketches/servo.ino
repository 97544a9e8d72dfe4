#ifdef ESP32  // It has no Servo library, and makes the pulses itself: 16,384 counts are 20,000 us.
void setServo(int servo, int pin, int width) {
  ledcWrite(ESP_ARDUINO_VERSION_MAJOR < 3 ? servo : pin, (width * 16384L + 10000) / 20000);
}

void startServo(int servo, int pin, int width) {
#if ESP_ARDUINO_VERSION_MAJOR < 3
  ledcSetup(servo, 50, 14);
  ledcAttachPin(pin, servo);
#else
  ledcAttach(pin, 50, 14);
#endif
  setServo(servo, pin, width);
}
#else
#include <Servo.h>
Servo servos[SERVOS];

void setServo(int servo, int pin, int width) {
  servos[servo].writeMicroseconds(width);
}

void startServo(int servo, int pin, int width) {
  setServo(servo, pin, width);  // so that an Uno R3's first pulse is right
  servos[servo].attach(pin, 544, LONGEST);
  setServo(servo, pin, width);  // and an R4's
}
#endif
