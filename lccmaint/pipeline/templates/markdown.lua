-- Run by `pandoc lua`, for pandoc.py. Reads texts in Markdown or HTML, and writes each as HTML, as
-- Typst and as pandoc's own tree. Whatever comes out fetches nothing and runs nothing.

local request = pandoc.json.decode(io.read('a'), false)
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

local function write(inline, format)
  return (pandoc.write(pandoc.Pandoc(pandoc.Plain(inline)), format, OPTIONS):gsub('%s+$', ''))
end

-- Formulas: what MathJax takes and pandoc would drop, mangle or refuse.

local macros = '' -- they hold for the rest of the notebook
local FONTS = { rm = 'mathrm', bf = 'mathbf', it = 'mathit', cal = 'mathcal', sf = 'mathsf', tt = 'mathtt' }

local function with_font_commands(tex)
  tex = tex:gsub('%b{}', function(group) return '{' .. with_font_commands(group:sub(2, -2)) .. '}' end)
  for old, new in pairs(FONTS) do tex = tex:gsub('\\' .. old .. '%f[%A](.*)', '\\' .. new .. '{%1}') end
  return tex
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

-- A displayed formula becomes a span that holds it and its number.
local function formula(math)
  local tags = pandoc.List()
  local tex = without_macros(with_font_commands(math.text))
    :gsub('\\!', ''):gsub('\\t?e?x?t?color%b{}', ''):gsub('\\eqref(%b{})', '(\\text%1)')
    :gsub('\\tag%*?(%b{})', function(tag) tags:insert(tag:sub(2, -2)) return '' end)
  if not tex:match('%S') then return {} end
  local ready = pandoc.Math(math.mathtype, macros .. tex)
  if not write(ready, 'html'):match('^<math') then
    return placeholder('a formula that cannot be typeset', math.text)
  end
  if math.mathtype == 'InlineMath' then return ready end
  local tag = #tags > 0 and '(' .. table.concat(tags, ', ') .. ')' or ''
  return pandoc.Span({ ready, pandoc.Str(tag) }, { class = 'equation' })
end

-- HTML: only its words, structure and pictures come through.

local ACTIVE = {
  script = 'a script', iframe = 'an embedded page', video = 'a video', audio = 'a sound',
  object = 'an embedded object', embed = 'an embedded object', canvas = 'a drawing made by a script',
}

local function read_html(page, extensions)
  page = page:gsub('<(%a+)', function(name)
    if ACTIVE[name:lower()] then return '<code class="active">' .. name:lower() .. '</code><' .. name end
  end)
  -- Without raw_html, pandoc would fetch the page in an iframe.
  return pandoc.read(page, 'html+raw_html' .. extensions)
end

local function read()
  if text.page then return read_html(text.page, '+tex_math_dollars') end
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
  local function as_code(math) return pandoc.Code(math.text, { class = math.mathtype }) end
  return read_html(pandoc.write(document:walk({ Math = as_code }), 'html', OPTIONS), '')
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

local function quoted(words) return '"' .. words:gsub('[\\"]', '\\%0') .. '"' end
local function typst(markup) return pandoc.RawInline('typst', markup) end
local function for_equations(change)
  return function(span) if span.classes[1] == 'equation' then return change(span.content[1], span.content[2]) end end
end

local to_html = {
  Span = for_equations(function(math, tag)
    local scrolling = pandoc.Span(math, { class = 'scroll', tabindex = '0' })
    return pandoc.Span({ scrolling, pandoc.Span(tag, { class = 'tag' }) }, { class = 'equation' })
  end),
}

-- Symbols that pandoc writes under names which Typst has dropped.
local RENAMED = {
  ['%f[%w]sect%f[%W]'] = '∩', ['times%.circle'] = '⊗', ['dot%.circle'] = '⊙',
  ['plus%.circle'] = '⊕', ['angle%.l'] = '⟨', ['angle%.r'] = '⟩', ['%f[%w]diff%f[%W]'] = '∂',
}

local to_typst = {
  -- As a string, because Typst's markup would rewrite "...", "-5" and "-?".
  Str = function(word) return typst('#' .. quoted(word.text) .. ';') end,
  Math = function(math)
    local markup = write(math, 'typst')
    for old, new in pairs(RENAMED) do markup = markup:gsub(old, new) end
    return typst(markup)
  end,
  Span = function(span)
    if span.classes[1] == 'missing' then return { typst('#missing['), span, typst('];') } end
    return { typst('#numbered('), span.content[1], typst(')['), span.content[2], typst('];') }
  end,
}

local to_word = {
  Span = for_equations(function(math, tag)
    return pandoc.Math('DisplayMath', math.text .. (tag.text ~= '' and '\\qquad\\text{' .. tag.text .. '}' or ''))
  end),
}

local converted = pandoc.List()
for _, each in ipairs(request.texts) do
  text, lacks = each, pandoc.List()
  local document, wanted = pandoc.Pandoc(read().blocks):walk(inert), request.wanted
  converted:insert({
    lacks = lacks,
    words = pandoc.utils.stringify(document),
    html = wanted.html and pandoc.write(document:walk(to_html), 'html', OPTIONS),
    typst = wanted.pdf and pandoc.write(document:walk(to_typst), 'typst', OPTIONS),
    tree = wanted.docx and pandoc.write(document:walk(to_word), 'json'),
  })
end
io.write(pandoc.json.encode(converted))
