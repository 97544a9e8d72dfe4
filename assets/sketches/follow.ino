// armsim drives the servos live through this sketch: on the board's own pins, or on a PCA9685.
// It suits any arm. Upload it, close the serial monitor, and connect in armsim.
// It speaks the few Firmata messages that armsim uses.

#include <Wire.h>

const int SERVOS = 12;
#ifdef ARDUINO_ARCH_MBED
const int LONGEST = 2528;  // microseconds. Its Servo library can store no longer limit.
#else
const int LONGEST = 2600;
#endif

$driver
int pins[SERVOS];
bool running[SERVOS];

byte message[64];  // Only its first byte is above 127.
byte received = 0;

bool canDrive(int pin) {
  if (pin >= int(NUM_DIGITAL_PINS)) return false;
#ifdef CONFIG_IDF_TARGET_ESP32
  if (pin == 1 || pin == 3 || (pin >= 6 && pin <= 11)) return false;  // the serial line, and the flash
#endif
#ifdef ESP32
  return digitalPinCanOutput(pin);
#else
  return pin >= 2;  // 0 and 1 are the serial line
#endif
}

// The number of the servo that is running on a pin, or -1.
int servoOn(int pin) {
  for (int servo = 0; servo < SERVOS; servo++) {
    if (running[servo] && pins[servo] == pin) return servo;
  }
  return -1;
}

// A pin's pulses begin with its first width, so no servo swings through the middle.
void moveServo(int pin, int width) {
  if (!canDrive(pin) || width < 544) return;
  int servo = servoOn(pin);
  if (servo >= 0) return setServo(servo, pin, width);
  for (servo = 0; servo < SERVOS; servo++) {
    if (running[servo]) continue;
    running[servo] = true;
    pins[servo] = pin;
    return startServo(servo, pin, width);
  }
}

void stopServo(int pin) {
  int servo = servoOn(pin);
  if (servo < 0) return;
  running[servo] = false;
#ifndef ESP32
  for (int waited = 0; waited < 300 && digitalRead(pin); waited++) delayMicroseconds(10);  // end the pulse
  servos[servo].detach();
  digitalWrite(pin, LOW);
#elif ESP_ARDUINO_VERSION_MAJOR < 3
  ledcWrite(servo, 0);
#else
  ledcDetach(pin);
#endif
}

// A number travels as two bytes of seven bits.
int numberAt(int place) {
  return message[place] + 128 * message[place + 1];
}

void sendNumber(int value) {
  Serial.write(byte(value % 128));
  Serial.write(byte(value / 128));
}

// Firmata's version, then this sketch's version and name. armsim trusts that name with microseconds.
void sendGreeting() {
  Serial.print("\xF9\x02\x05\xF0\x79\x01\x01");
  for (const char *letter = "armsim"; *letter; letter++) sendNumber(*letter);
  Serial.print("\xF7");
}

void sendPins() {
  Serial.print("\xF0\x6C");
  for (int pin = 0; pin < int(NUM_DIGITAL_PINS); pin++) Serial.print(canDrive(pin) ? "\x04\x0E\x7F" : "\x7F");
  Serial.print("\xF7");
}

// Write to a chip's registers, or read them.
void relayI2c() {
  int address = message[2];
  bool reading = message[3] == 0x08;
  Wire.beginTransmission(address);
  for (int place = 4; place < (reading ? 6 : received); place += 2) Wire.write(byte(numberAt(place)));
  Wire.endTransmission();
  if (!reading) return;
  Wire.requestFrom(address, numberAt(6));
  Serial.print("\xF0\x77");
  sendNumber(address);
  sendNumber(numberAt(4));
  while (Wire.available()) sendNumber(Wire.read());
  Serial.print("\xF7");
}

// The messages that begin with F0 and end with F7.
void obeySysex() {
  if (message[1] == 0x79) sendGreeting();
  if (message[1] == 0x6B) sendPins();
  if (message[1] == 0x6F && received == 5) moveServo(message[2], numberAt(3));
  if (message[1] == 0x78) Wire.begin();
  if (message[1] == 0x76 && received >= 8) relayI2c();
}

void setup() {
  Serial.begin(57600);
  sendGreeting();
}

void loop() {
  if (!Serial.available()) return;
  byte next = Serial.read();
  if (next == 0xF7 && message[0] == 0xF0 && received > 1) obeySysex();
  if (next > 127) received = 0;
  if (received == sizeof(message)) return;
  message[received++] = next;
  if (next == 0xF9) sendGreeting();
  if (received == 3 && message[0] / 16 == 0xE) moveServo(message[0] % 16, numberAt(1));
  if (received == 3 && message[0] == 0xF4) stopServo(message[1]);
}
