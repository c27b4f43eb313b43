import assert from "node:assert/strict";
import { test } from "node:test";
import { placeOf, reportHtml } from "../../src/views/report-html";

test("a place becomes a link, with its address unchanged", () => {
  for (const uri of ["file:///c%3A/my%20work/car.pap", "untitled:Untitled-1"]) {
    assert.equal(reportHtml(`[line 12](${uri}#L12)`), `<p><a href="${uri}#L12">line 12</a></p>\n`);
    assert.deepEqual(placeOf(`${uri}#L12`), { uri, line: 11 });
  }
});

test("markup, images and other links stay text", () => {
  const texts = [
    "<b>bold</b> <script>1</script>",
    "[a](command:pap.showLog) [a](command:pap.showLog#L1) [b](https://example.invalid/#L1) [c](file:///a.pap)",
    "<https://example.invalid> https://example.invalid",
    "![picture](https://example.invalid/a.png)",
  ];
  for (const text of texts) assert.deepEqual(reportHtml(text).match(/<\w+/g), ["<p"], text);
});
