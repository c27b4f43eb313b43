-- Drives the server with Neovim's own LSP client, and writes what Neovim saw to $REPORT as JSON.
local PATIENCE_MILLISECONDS = 120000
local seen = { messages = {} }

local function wait_for(what, condition)
  assert(vim.wait(PATIENCE_MILLISECONDS, condition, 20), "timed out waiting for " .. what)
end

local function lines_with(code)
  local lines = {}
  for _, diagnostic in ipairs(vim.diagnostic.get(0)) do
    if diagnostic.code == code then
      lines[tostring(diagnostic.lnum + 1)] = diagnostic.message
    end
  end
  return lines
end

local function wait_for_diagnostics(code)
  wait_for(code, function() return next(lines_with(code)) ~= nil end)
  seen[code] = lines_with(code)
end

local function request(method, params)
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, method, params, PATIENCE_MILLISECONDS)))
  assert(not answer.error, vim.inspect(answer.error))
  return answer.result
end

local function run_action(title, line)
  local position = { line = line - 1, character = 0 }
  local actions = request("textDocument/codeAction", {
    textDocument = { uri = vim.uri_from_bufnr(0) },
    range = { start = position, ["end"] = position },
    context = { diagnostics = {} },
  })
  for _, action in ipairs(actions) do
    if vim.startswith(action.title, title) then
      return request("workspace/executeCommand", { command = action.command, arguments = action.arguments })
    end
  end
  error("no action " .. title)
end

local function main()
  local config = {
    name = "pap-lsp",
    cmd = { vim.env.SERVER },
    root_dir = vim.fn.getcwd(),
    on_exit = function(code) seen.exit_code = code end,
    handlers = { ["window/showMessage"] = function(_, params) table.insert(seen.messages, params.message) end },
  }
  local model = vim.api.nvim_get_current_buf()
  local client = (vim.lsp.start or vim.lsp.start_client)(config)
  vim.lsp.buf_attach_client(model, client)
  wait_for_diagnostics("explanation")

  run_action("Explain manifestation", 4)
  -- Neovim 0.7 gets the report as a message, and later ones as a document.
  wait_for("the report", function() return #seen.messages > 0 or vim.api.nvim_get_current_buf() ~= model end)
  seen.report = seen.messages[1] or table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
  vim.cmd("hide buffer " .. model)

  vim.api.nvim_buf_set_lines(model, -1, -1, true, { "rule rain & !wet" })
  wait_for_diagnostics("inconsistent-theory")

  vim.lsp.stop_client(client)
  wait_for("the server to exit", function() return seen.exit_code ~= nil end)
end

local ok, problem = pcall(main)
seen.problem = not ok and tostring(problem) or nil
vim.fn.writefile({ vim.json.encode(seen) }, vim.env.REPORT)
vim.cmd("qall!")
