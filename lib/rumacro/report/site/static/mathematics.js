// MathJax reads this before it loads. The menu is off because its items go online.
window.MathJax = {
  tex2jax: { inlineMath: [["$", "$"], ["\\(", "\\)"]], processEscapes: true },
  "HTML-CSS": {
    availableFonts: [], preferredFont: null, webFont: "STIX-Web", imageFont: null,
    scale: innerWidth < 600 ? 85 : 100,
    // Its placeholder font points at about:blank, which a page opened from disk logs as an error.
    styles: { "@font-face": { "font-family": "MathJax_Blank", src: "local('MathJax_Blank')" } },
  },
  MMLorHTML: { prefer: "HTML" },
  "fast-preview": { disabled: true },
  showMathMenu: false,
  messageStyle: "none",
};
