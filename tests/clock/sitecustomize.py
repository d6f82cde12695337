"""Python runs this as it starts, once the tests have moved their clock."""

import os
import time

import time_machine

time_machine.travel(time.time() + float(os.environ["TEST_CLOCK_OFFSET"])).start()
time.time()  # The moved clock starts to tick when it is first read.
