-- Run by `pandoc lua`, for pandoc.py. Reads texts in Markdown or HTML, and writes each as HTML, as
-- Typst and as pandoc's own tree. Whatever comes out fetches nothing and runs nothing.

local input = io.read('a')
local request = pandoc.json.decode(input, false)
-- No citations or smart punctuation: a user's text comes out as typed.
local OURS = 'commonmark+tex_math_dollars+pipe_tables'
local JUPYTER = OURS .. '+strikeout+autolink_bare_uris+task_lists'
local OPTIONS = { html_math_method = 'mathml', wrap_text = 'none' }
if PANDOC_VERSION >= { 3, 8 } then OPTIONS.highlight_method = 'none' end

local text, lacks -- the one in hand, and what it holds that a report cannot show

local function placeholder(what, detail)
  lacks:insert(what)
  local words = 'Not shown: ' .. what .. (detail ~= '' and ' (' .. detail .. ')' or '')
  return pandoc.Span(pandoc.Inlines('[' .. words .. ']'), { class = 'missing' })
end

-- Each list of blocks in this format. One call, because starting a writer costs more than writing.
local function write_each(parts, format)
  local mark, blocks, written = 'cut' .. pandoc.utils.sha1(input), pandoc.Blocks({}), pandoc.List()
  for _, part in ipairs(parts) do
    blocks:extend(part)
    blocks:insert(pandoc.RawBlock(format, mark))
  end
  local whole, start = pandoc.write(pandoc.Pandoc(blocks), format, OPTIONS), 1
  for _ in ipairs(parts) do
    local first, last = whole:find(mark, start, true)
    written:insert(whole:sub(start, first - 1):match('^%s*(.*%S)') or '')
    start = last + 1
  end
  return written
end

-- Formulas: what MathJax takes and pandoc would drop, mangle or refuse.

local formulas = pandoc.List()
local macros = '' -- they hold for the rest of the notebook
local FONTS = { rm = 'mathrm', bf = 'mathbf', it = 'mathit', cal = 'mathcal', sf = 'mathsf', tt = 'mathtt' }

-- Plain TeX's commands, which act on the rest of their group.
local function as_latex(tex)
  tex = tex:gsub('%b{}', function(group) return '{' .. as_latex(group:sub(2, -2)) .. '}' end)
  for old, new in pairs(FONTS) do tex = tex:gsub('\\' .. old .. '%f[%A](.*)', '\\' .. new .. '{%1}') end
  return (tex:gsub('^(.*)\\over%f[%A](.*)', '\\frac{%1}{%2}'):gsub('^(.*)\\choose%f[%A](.*)', '\\binom{%1}{%2}'))
end

local function without_macros(tex)
  local function keep(name, count, body)
    macros = macros .. '\\newcommand{' .. name .. '}' .. count .. body
    return ''
  end
  return (tex
    :gsub('\\r?e?newcommand%*?%s*{?(\\%a+)}?%s*([%[%d%]]*)%s*(%b{})', keep)
    :gsub('\\def%s*(\\%a+)([#%d]*)%s*(%b{})', function(name, arguments, body)
      return keep(name, arguments == '' and '' or '[' .. arguments:sub(-1) .. ']', body)
    end)
    :gsub('\\DeclareMathOperator%*?%s*{?(\\%a+)}?%s*(%b{})', function(name, body)
      return keep(name, '', '{\\operatorname' .. body .. '}')
    end))
end

-- The formula joins the list, and a span with its place in the list stands in for it.
local function formula(math)
  local tags = pandoc.List()
  local tex = without_macros(as_latex(math.text))
    :gsub('\\!', ''):gsub('\\t?e?x?t?color%b{}', ''):gsub('\\eqref(%b{})', '(\\text%1)')
    :gsub('\\tag%*?(%b{})', function(tag) tags:insert(tag:sub(2, -2)) return '' end)
  if not tex:match('%S') then return {} end
  local tag = #tags > 0 and '(' .. table.concat(tags, ', ') .. ')' or ''
  formulas:insert({ math = pandoc.Math(math.mathtype, macros .. tex), typed = math.text, tag = tag })
  return pandoc.Span(pandoc.Inlines(math.text), { formula = tostring(#formulas) })
end

-- HTML: only its words, structure and pictures come through.

local ACTIVE = {
  script = 'a script', iframe = 'an embedded page', video = 'a video', audio = 'a sound',
  object = 'an embedded object', embed = 'an embedded object', canvas = 'a drawing made by a script',
}

local function read_html(page)
  page = page:gsub('<(%a+)', function(name)
    if ACTIVE[name:lower()] then return '<code class="active">' .. name:lower() .. '</code><' .. name end
  end)
  -- Without raw_html, pandoc would fetch the page in an iframe.
  return pandoc.read(page, 'html+raw_html+tex_math_dollars')
end

local DOLLAR = utf8.char(0xF8FE)
local function replacing(old, new)
  local function replace(element)
    element.text = element.text:gsub(old, new)
    return element
  end
  return { Str = replace, Code = replace, CodeBlock = replace }
end

local function read()
  if text.page then return read_html(text.page) end
  local document, mixed = pandoc.read(text.markdown, text.jupyter and JUPYTER or OURS), false
  local function found() mixed = true end
  document:walk({ RawInline = found, RawBlock = found })
  if not mixed then return document end
  if not text.jupyter then
    return document:walk({
      RawInline = function(raw) return pandoc.Str(raw.text) end,
      RawBlock = function(raw) return pandoc.Para(raw.text) end,
    })
  end
  -- Markdown with HTML in it is read again as HTML. Its formulas pass through as code, and its
  -- other dollars in disguise.
  local function as_code(math) return pandoc.Code(math.text, { class = math.mathtype }) end
  local disguised = document:walk({ Math = as_code }):walk(replacing('%$', DOLLAR))
  return read_html(pandoc.write(disguised, 'html', OPTIONS)):walk(replacing(DOLLAR, '$'))
end

local function bare_rows(rows)
  for _, row in ipairs(rows) do
    row.attr = {}
    for _, cell in ipairs(row.cells) do cell.attr = {} end
  end
end

local function content(element) return element.content end
local inert = {
  RawInline = function() return {} end,
  RawBlock = function() return {} end,
  Div = content,
  Math = formula,
  Span = function(span)
    local marked = (span.attributes.style or ''):match('color') or span.classes:includes('mark')
    return marked and pandoc.Strong(span.content) or span.content
  end,
  Header = function(header) return pandoc.Para(pandoc.Strong(header.content)) end,
  Figure = function(figure) return figure.content .. figure.caption.long end,
  CodeBlock = function(code) return pandoc.CodeBlock(code.text) end,
  Code = function(code)
    local class = code.classes[1]
    if class == 'active' and ACTIVE[code.text] then return placeholder(ACTIVE[code.text], '') end
    if class == 'InlineMath' or class == 'DisplayMath' then return formula(pandoc.Math(class, code.text)) end
    return pandoc.Code(code.text)
  end,
  Link = function(link)
    local outward = link.target:match('^https?://') or link.target:match('^mailto:')
    return outward and pandoc.Link(link.content, link.target) or link.content
  end,
  Image = function(image)
    local picture, alt = (text.pictures or {})[image.src], pandoc.utils.stringify(image.caption)
    if not picture then
      local name = image.src:match('^data:') and alt or (alt .. ' ' .. image.src):gsub('^ ', '')
      return placeholder('a picture that is not among the inputs, or cannot be read', name)
    end
    local pixels = tonumber((image.attributes.width or ''):match('^(%d+)p?x?$'))
    local width = math.floor(math.min(pixels and 0.75 * pixels or picture.width, 460,
      560 * picture.width / picture.height))
    return pandoc.Image(alt == '' and 'Picture' or alt, picture.file, '', { width = width .. 'pt' })
  end,
  Table = function(grid)
    grid.attr, grid.head.attr, grid.foot.attr = {}, {}, {}
    bare_rows(grid.head.rows)
    bare_rows(grid.foot.rows)
    for _, body in ipairs(grid.bodies) do
      body.attr = {}
      bare_rows(body.head)
      bare_rows(body.body)
    end
    return grid
  end,
}

-- The three forms.

local documents, converted = pandoc.List(), pandoc.List()
for _, each in ipairs(request.texts) do
  text, lacks = each, pandoc.List()
  documents:insert(read().blocks:walk(inert))
  converted:insert({ lacks = lacks })
end

local alone = formulas:map(function(each) return { pandoc.Plain(each.math) } end)
for n, markup in ipairs(write_each(alone, 'html')) do formulas[n].html = markup end
for n, markup in ipairs(write_each(alone, 'typst')) do formulas[n].typst = markup end

local function for_spans(as_formula, as_missing)
  return function(span)
    local found = formulas[tonumber(span.attributes.formula or '')]
    if found then return as_formula(found, found.math.mathtype == 'DisplayMath') end
    return as_missing and as_missing(span)
  end
end

for n, blocks in ipairs(documents) do
  lacks = converted[n].lacks
  documents[n] = blocks:walk({
    Span = for_spans(function(found)
      if not found.html:match('^<math') then return placeholder('a formula that cannot be typeset', found.typed) end
    end),
  })
  local words = documents[n]:map(pandoc.utils.stringify)
  converted[n].words = table.concat(words, ' ')
end

local to_html = {
  Span = for_spans(function(found, displayed)
    local math = pandoc.RawInline('html', found.html)
    if not displayed then return math end
    local scrolling = pandoc.Span(math, { class = 'scroll', tabindex = '0' })
    return pandoc.Span({ scrolling, pandoc.Span(found.tag, { class = 'tag' }) }, { class = 'equation' })
  end),
}

-- Symbols that pandoc writes under names which Typst has dropped.
local RENAMED = {
  { '%f[%w]sect%f[%W]', 'inter' }, { '%f[%w]diff%f[%W]', 'partial' }, { 'angle%.([lr])%f[%W]', 'chevron.%1' },
  { 'planck%.reduce', 'planck' }, { '(bracket%.[lr])%.double', '%1.stroked' }, { 'ohm%.inv', 'Omega.inv' },
}
for name in ('times dot plus minus ast dash eq slash'):gmatch('%a+') do
  table.insert(RENAMED, { name .. '%.circle', name .. '.o' })
end

local SPACES = { Space = ' ', SoftBreak = ' ' }
local function quoted(words) return '"' .. words:gsub('[\\"]', '\\%0') .. '"' end
local function typst(markup) return pandoc.RawInline('typst', markup) end

local to_typst = {
  -- Words go as a string, because Typst's markup would rewrite "...", "-5" and "-?".
  Inlines = function(inlines)
    local made, words = pandoc.Inlines({}), ''
    local function flush()
      if words ~= '' then made:insert(typst('#' .. quoted(words) .. ';')) end
      words = ''
    end
    for _, inline in ipairs(inlines) do
      local word = SPACES[inline.t] or inline.t == 'Str' and inline.text
      if word then words = words .. word else flush() made:insert(inline) end
    end
    flush()
    return made
  end,
  Span = for_spans(function(found, displayed)
    local markup = found.typst
    for _, pair in ipairs(RENAMED) do markup = markup:gsub(pair[1], pair[2]) end
    return typst(displayed and '#numbered(' .. markup .. ', ' .. quoted(found.tag) .. ');' or markup)
  end, function(span) return { typst('#missing['), span, typst('];') } end),
}

-- In (1+i)^t pandoc raises the closing bracket alone, which LibreOffice cannot read.
local function whole_bases(tex, pair)
  return (tex:gsub('(\\?%a*)(%b' .. pair .. ')([%^_]?)', function(before, group, script)
    group = group:sub(1, 1) .. whole_bases(group:sub(2, -2), pair) .. group:sub(-1)
    local sized = before:match('^\\left$') or before:match('^\\[Bb]igg?l?$') or before == '\\'
    local balanced = not group:gsub('%b{}', ''):find('[{}&]')
    if script ~= '' and balanced and not sized then group = '{' .. group .. '}' end
    return before .. group .. script
  end))
end

local to_word = {
  Span = for_spans(function(found)
    local tag = found.tag ~= '' and '\\qquad\\text{' .. found.tag .. '}' or ''
    return pandoc.Math(found.math.mathtype, whole_bases(whole_bases(found.math.text, '()'), '[]') .. tag)
  end),
}

local function write(format, filter)
  local ready = documents:map(function(blocks) return blocks:walk(filter) end)
  for n, markup in ipairs(write_each(ready, format)) do converted[n][format] = markup end
end
if request.wanted.html then write('html', to_html) end
if request.wanted.pdf then write('typst', to_typst) end
for n, blocks in ipairs(request.wanted.docx and documents or {}) do
  converted[n].tree = pandoc.write(pandoc.Pandoc(blocks:walk(to_word)), 'json')
end
io.write(pandoc.json.encode(converted))
