#include <Wire.h>
const int ADDRESS = 0x40;  // of the PCA9685

void setRegister(byte number, byte value) {
  Wire.beginTransmission(ADDRESS);
  Wire.write(number);
  Wire.write(value);
  Wire.endTransmission();
}

void setServo(int servo, int channel, int width) {
  int counts = (width * 100L + 244) / 488;  // a count is 4.88 us
  Wire.beginTransmission(ADDRESS);
  Wire.write(byte(6 + 4 * channel));
  Wire.write(byte(0));  // the pulse begins at count 0
  Wire.write(byte(0));
  Wire.write(lowByte(counts));
  Wire.write(highByte(counts));
  Wire.endTransmission();
}

void startServo(int servo, int channel, int width) {
  if (servo == 0) {
    Wire.begin();
    setRegister(0x00, 0x10);  // sleep,
    setRegister(0xFE, 121);   // choose 50 pulses a second,
    setRegister(0x00, 0x20);  // and wake
    delay(1);
  }
  setServo(servo, channel, width);
}
