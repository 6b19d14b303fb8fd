// The viewer as an anywidget.

export default {
  render({ model, el }) {
    const host = el.appendChild(element("div", { class: "pslib-trees" }));
    if (model.get("_dom_classes").includes("pslib-under-controls")) host.classList.add("lower");
    let sending;
    const viewer = new Viewer(host, model.get("step"), (step) => {
      clearTimeout(sending); // a dragged slider would otherwise flood the kernel
      sending = setTimeout(() => {
        model.set("step", step);
        model.save_changes();
      }, 150);
    });
    model.on("change:step", () => {
      if (model.get("step") !== viewer.step) viewer.showStep(model.get("step"));
    });
    const load = () => {
      viewer.step = model.get("step");
      if (model.get("_packed").byteLength) viewer.load(model.get("_packed"));
    };
    model.on("change:_packed", load);
    load();
    return () => viewer.close();
  },
};
