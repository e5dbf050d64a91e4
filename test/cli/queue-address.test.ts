import { test } from "uvu";
import * as assert from "uvu/assert";
import { readAddress } from "../../src/cli/queue/redis.js";
import { withoutPasswords } from "../../src/cli/queue/secrets.js";
import { refusal } from "../support/check.js";

test("a URL gives the connection's options, and a name with no secret", () => {
  assert.equal(readAddress("rediss://ann:p%2Fw@d@[::1]:7000/3"), {
    name: "Redis at [::1]:7000",
    options: { host: "::1", port: 7000, db: 3, username: "ann", password: "p/w@d", tls: {} },
  });
  assert.is(readAddress("redis://localhost").options.port, 6379);
});

test("a URL that cannot be read is refused without being repeated", async () => {
  const broken = ["4242/sesame", "4242#sesame", "4242?sesame", "sesame%zz"].map(
    (one) => `redis://u:${one}@localhost`,
  );
  for (const url of [
    ...broken,
    "redis://localhost?password=sesame",
    "http://:sesame@localhost",
    ":sesame@x",
    "",
  ]) {
    const error = await refusal(() => readAddress(url), /--queue must be a URL/);
    assert.not.match(error.stack, /sesame|4242/);
    assert.is(withoutPasswords(error.message), error.message);
  }
});

test("a message that repeats a URL loses its password", () => {
  for (const rest of [":sesame@h", "u:open sesame@h", ":a@sesame@h", "h?password=sesame"])
    assert.is(withoutPasswords(`option '--q=redis://${rest}'\nNext.`), "option '--q=redis://…\nNext.");
  assert.is(withoutPasswords("redis://head:6379 is fine"), "redis://head:6379 is fine");
});

test.run();
