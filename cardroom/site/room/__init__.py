"""The forms that edit the room, and what changed between its versions."""
