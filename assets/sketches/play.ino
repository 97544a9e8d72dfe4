// $title, written by armsim.
// Give the servos a supply of their own, and join its ground to the board's.
// Put the arm near its start pose, and keep clear: after the pause, the servos jump there.
// armsim checked these moves. It cannot check what you change here.

const bool REPEAT = $repeat;
const int PAUSE = 2000;  // milliseconds from power to the first pulse
const int SERVOS = $count;
$wiring

// Each row is a straight move: its milliseconds, then each servo's pulse at its end, in microseconds (us).
const uint16_t MOVES[][1 + SERVOS] PROGMEM = {
$moves
};
const int ROWS = sizeof(MOVES) / sizeof(MOVES[0]);

$driver
unsigned long due;  // when the next pulses are, by millis()

long cell(int row, int column) {
  return pgm_read_word(&MOVES[row][column]);
}

// Go from the pose of one row to that of another, in steps of 20 ms.
void glide(int fromRow, int toRow) {
  long duration = cell(toRow, 0);
  for (long elapsed = 0; elapsed < duration;) {
    elapsed = elapsed + 20 < duration ? elapsed + 20 : duration;
    due += 20;
    long early = due - millis();
    if (early >= 0) delay(early);
    else due = millis();  // If something held it up, it does not race to catch up.
    for (int servo = 0; servo < SERVOS; servo++) {
      long from = cell(fromRow, 1 + servo), to = cell(toRow, 1 + servo);
      setServo(servo, $pins[servo], from + (to - from) * elapsed / duration);
    }
  }
}

void play(int fromRow) {
  glide(fromRow, 0);
  for (int row = 1; row < ROWS; row++) glide(row - 1, row);
}

void setup() {
  delay(PAUSE);
  for (int servo = 0; servo < SERVOS; servo++) startServo(servo, $pins[servo], cell(0, 1 + servo));
  due = millis() + 15;  // so that the widths change between pulses
  play(0);
}

void loop() {
  if (REPEAT) play(ROWS - 1);  // or else the servos hold the last pose
}
