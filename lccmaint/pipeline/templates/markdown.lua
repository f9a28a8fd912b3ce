-- Reads a JSON list of Markdown texts and writes each as HTML and as Typst. Run by `pandoc lua`.

-- No raw HTML, citations or smart punctuation: a user's text comes out as typed.
local READER = 'commonmark+tex_math_dollars+pipe_tables'

local function quoted(text)
  return '"' .. text:gsub('[\\"]', '\\%0') .. '"'
end

-- The formula without what pandoc drops or mangles, and its equation number.
local function untag(math)
  local tex = math.text:gsub('\\!', '')
  return pandoc.Math(math.mathtype, (tex:gsub('\\tag%b{}', ''))), tex:match('\\tag{(.-)}')
end

local function write(inline, format)
  local options = { html_math_method = 'mathml', wrap_text = 'none' }
  return (pandoc.write(pandoc.Pandoc(pandoc.Plain(inline)), format, options):gsub('%s+$', ''))
end

local as_text = {
  RawInline = function(raw) return raw.text:match('^<!%-%-') and {} or pandoc.Str(raw.text) end,
  RawBlock = function(raw) return raw.text:match('^<!%-%-') and {} or pandoc.Para(raw.text) end,
  -- A report fetches nothing and runs nothing.
  Image = function(image) return image.caption end,
  Link = function(link) return link.target:match('^https?://') and link or link.content end,
  Header = function(header) return pandoc.Para(pandoc.Strong(header.content)) end,
}

local unreadable = pandoc.List()

local to_html = {
  Math = function(math)
    local formula, tag = untag(math)
    local markup = write(formula, 'html')
    if not markup:match('^<math') then unreadable:insert(math.text) end
    if math.mathtype == 'InlineMath' then return pandoc.RawInline('html', markup) end
    return pandoc.Span({
      pandoc.Span(pandoc.RawInline('html', markup)),
      pandoc.Span(tag and '(' .. tag .. ')' or '', { class = 'tag' }),
    }, { class = 'equation' })
  end,
}

-- Symbols that pandoc writes under names which Typst has dropped.
local RENAMED = {
  ['%f[%w]sect%f[%W]'] = '∩', ['times%.circle'] = '⊗', ['dot%.circle'] = '⊙',
  ['plus%.circle'] = '⊕', ['angle%.l'] = '⟨', ['angle%.r'] = '⟩', ['%f[%w]diff%f[%W]'] = '∂',
}

local to_typst = {
  -- As a string, because Typst's markup would rewrite "...", "-5" and "-?".
  Str = function(word) return pandoc.RawInline('typst', '#' .. quoted(word.text) .. ';') end,
  Math = function(math)
    local formula, tag = untag(math)
    local markup = write(formula, 'typst')
    for old, new in pairs(RENAMED) do markup = markup:gsub(old, new) end
    if math.mathtype == 'DisplayMath' then
      markup = '#numbered(' .. markup .. ', ' .. quoted(tag and '(' .. tag .. ')' or '') .. ');'
    end
    return pandoc.RawInline('typst', markup)
  end,
}

local texts = pandoc.List()
for _, markdown in ipairs(pandoc.json.decode(io.read('a'), false)) do
  local document = pandoc.read(markdown, READER):walk(as_text)
  local options = { wrap_text = 'none', highlight_method = 'none' }
  texts:insert({
    html = pandoc.write(document:walk(to_html), 'html', options),
    typst = pandoc.write(document:walk(to_typst), 'typst', options),
  })
end
io.write(pandoc.json.encode({ texts = texts, unreadable = unreadable }))
